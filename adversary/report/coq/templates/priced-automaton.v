(* A state's room is 1 for each free server. Each of its debts comes with a price for each server,
   and bounds ALG - c * OPT + prices . (the optimum's room - the algorithm's), in 1 / unit. *)
Fixpoint dot (prices : list Z) (rooms : list nat) : Z :=
  match prices, rooms with
  | z :: others, n :: rest => (z * Z.of_nat n + dot others rest)%Z
  | _, _ => 0%Z
  end.

Definition covered (s : state) (j : nat) (row : list (nat * Z)) (next : list Z * Z) : bool :=
  let z := fst next in
  existsb (fun debt =>
    if list_eq_dec Z.eq_dec (fst debt) z
    then forallb (fun it => snd debt + snd it - nth (fst it) z 0 + nth j z 0 <=? snd next)%Z row
    else false) (debts s).

Definition check_state unit (t : table) (_ : positive) (s : state) : bool :=
  if (list_sum (room s) =? 0)%nat then existsb (fun debt => snd debt <=? 0)%Z (debts s) else
  forallb (fun row =>
    let a := fst row in
    let (stays, fills) := (at_ t (with_room a), at_ t (when_full a)) in
    (0 <? nth (server a) (room s) 0)%nat
    && same (room stays) (room s) && same (room fills) (take (server a) (room s))
    && forallb (covered s (server a) (snd row)) (debts stays ++ debts fills))
    (spans unit None (cuts s)).

Definition check (unit : positive) (states : list (positive * state)) : bool :=
  let t := table_of states in
  Qle_bool 1 c && same (room (at_ t 1)) (repeat 1%nat (length servers))
  && forallb (fun debt => 0 <=? snd debt)%Z (debts (at_ t 1))
  && all_states (check_state unit t) t.

Lemma dot_take j : forall prices rooms, (0 < nth j rooms 0)%nat ->
  dot prices (take j rooms) = (dot prices rooms - nth j prices 0)%Z.
Proof.
  induction j as [| j IH]; intros [| z others] [| [| n] rest] H; cbn [take dot nth pred] in *;
    try rewrite IH by assumption; lia.
Qed.

Lemma dot_empty prices : forall rooms, list_sum rooms = O -> dot prices rooms = 0%Z.
Proof.
  induction prices as [| z others IH]; intros [| [| n] rest] H; simpl in *; try rewrite IH; lia.
Qed.

Definition flags : list nat -> list nat := map (Nat.min 1).

Lemma flags_sum rooms : list_sum (flags rooms) = O <-> list_sum rooms = O.
Proof. induction rooms as [| [| n] rest IH]; simpl; lia. Qed.

Lemma flags_nth j : forall rooms, (0 < nth j (flags rooms) 0 -> 0 < nth j rooms 0)%nat.
Proof. induction j; intros [| [| n] rest]; simpl; auto; lia. Qed.

Lemma flags_take j : forall rooms,
  flags (take j rooms) = if (nth j rooms 0 =? 1)%nat then take j (flags rooms) else flags rooms.
Proof.
  induction j as [| j IH]; intros [| n rest]; try reflexivity.
  - now destruct n as [| [| n]].
  - cbn [take nth flags map]. fold flags. rewrite IH. now destruct (_ =? _)%nat.
Qed.

Theorem sound unit states : check unit states = true -> theorem.
Proof.
  unfold check. generalize (table_of states). intros t.
  rewrite !andb_true_iff. intros [[[Hc first] start] all].
  apply Qle_bool_iff in Hc. apply same_eq in first. rewrite forallb_forall in start.
  assert (positive : 0 < Zpos unit # 1) by reflexivity.
  exists (automaton t). intros capacities size not_empty.
  apply (by_invariant t (fun now spare g =>
    room (at_ t (fst now)) = flags (snd now) /\
    forall z d, In (z, d) (debts (at_ t (fst now))) ->
      g * (Zpos unit # 1) <= inject_Z (d + dot z (snd now) - dot z spare))); [| | exact size |].
  - intros [q own] spare g r u [rooms bound] sums free Hu. cbn [fst snd] in *.
    pose proof (all_states_spec _ _ all q eq_refl) as H. unfold check_state in H.
    rewrite rooms in H. destruct (Nat.eqb_spec (list_sum (flags own)) 0) as [E |].
    { rewrite flags_sum in E. apply sum_take in free. lia. }
    destruct (spans_cover unit r u (cuts (at_ t q)) Hc Hu None I) as [row [x [Hrow [Hx worst]]]].
    unfold advance. cbn [fst snd]. set (a := act _ r) in *.
    rewrite forallb_forall in H. specialize (H _ Hrow). cbn [fst snd] in H.
    rewrite !andb_true_iff, forallb_forall in H. destruct H as [[[has_room stays] fills] follow].
    apply Nat.ltb_lt, flags_nth in has_room. apply same_eq in stays, fills.
    repeat split; [exact has_room | rewrite flags_take; now destruct (_ =? 1)%nat |].
    intros z d Hd. assert (H : covered (at_ t q) (server a) row (z, d) = true).
    { apply follow, in_or_app. destruct (_ =? 1)%nat; auto. }
    apply existsb_exists in H. destruct H as [[z0 before] [Hbefore H]]. cbn [fst snd] in H.
    destruct (list_eq_dec Z.eq_dec z0 z) as [-> |]; [| discriminate].
    rewrite forallb_forall in H. specialize (H _ Hx). apply Z.leb_le in H. cbn [fst snd] in H.
    specialize (bound _ _ Hbefore). rewrite !dot_take by assumption.
    apply Qle_trans with (inject_Z (before + dot z own - dot z spare + x)).
    + rewrite (inject_Z_plus _ x). lra.
    + rewrite <- Zle_Qle. lia.
  - intros [q own] spare g [rooms bound] full done. cbn [fst snd] in *.
    pose proof (all_states_spec _ _ all q eq_refl) as H. unfold check_state in H.
    rewrite rooms, (proj2 (flags_sum own) full) in H.
    apply existsb_exists in H. destruct H as [[z d] [Hd H]]. apply Z.leb_le in H.
    specialize (bound _ _ Hd). rewrite !dot_empty in bound by assumption.
    assert (inject_Z (d + 0 - 0) <= inject_Z 0) by (rewrite <- Zle_Qle; simpl in H; lia).
    change (inject_Z 0) with 0 in *. nra.
  - cbn [fst snd]. split.
    + rewrite first, <- size. clear - not_empty.
      induction not_empty as [| [| n] rest H _ IH]; simpl; [easy | lia | now rewrite IH].
    + intros z d Hd. apply start, Z.leb_le in Hd. apply Qle_trans with (inject_Z 0).
      * change (inject_Z 0) with 0. lra.
      * rewrite <- Zle_Qle. simpl in Hd. lia.
Qed.
