(* value v q spare: the most that ALG - c * OPT can still grow, in 1 / unit. *)
Definition values := PositiveMap.t (PositiveMap.t Z).
Definition key (rooms : list nat) : positive :=
  fold_left (fun p n => Nat.iter n xO (xI p)) rooms xH.
Definition value (v : values) (q : positive) (spare : list nat) : Z :=
  match PositiveMap.find q v with
  | Some row => match PositiveMap.find (key spare) row with Some (Zpos p) => Zpos p | _ => 0%Z end
  | None => 0%Z
  end.

Fixpoint rooms_up_to (limits : list nat) : list (list nat) :=
  match limits with
  | [] => [[]]
  | n :: rest => flat_map (fun others => map (fun m => m :: others) (seq 0 (S n))) (rooms_up_to rest)
  end.
Definition beside (s : state) : list (list nat) :=
  filter (fun spare => list_sum spare =? list_sum (room s))%nat (rooms_up_to capacities).

(* The largest of 0 and of gain + next value, over the pieces and the optimum's servers. *)
Definition largest {A} (f : A -> Z) (l : list A) : Z := fold_right (fun x => Z.max (f x)) 0%Z l.
Definition growth (v : values) (rows : list (action * list (nat * Z))) (spare : list nat) : Z :=
  largest (fun row =>
    largest (fun it => if (0 <? nth (fst it) spare 0)%nat
                       then (snd it + value v (with_room (fst row)) (take (fst it) spare))%Z
                       else 0%Z) (snd row)) rows.

(* Nothing is assumed of this computation: `check_state` tests what it gives. *)
Definition values_of (unit : positive) (states : list (positive * state)) : values :=
  fold_right (fun it v =>
    let rows := spans unit None (cuts (snd it)) in
    let add row spare := PositiveMap.add (key spare) (growth v rows spare) row in
    PositiveMap.add (fst it) (fold_left add (beside (snd it)) (PositiveMap.empty _)) v)
    (PositiveMap.empty _) states.

Definition check_state unit (t : table) (v : values) (q : positive) (s : state) : bool :=
  if (list_sum (room s) =? 0)%nat then true else
  let rows := spans unit None (cuts s) in
  forallb (fun row => let a := fst row in
             (0 <? nth (server a) (room s) 0)%nat && (with_room a =? when_full a)%positive
             && same (room (at_ t (with_room a))) (take (server a) (room s))) rows
  && forallb (fun spare => growth v rows spare <=? value v q spare)%Z (beside s).

Definition check (unit : positive) (states : list (positive * state)) : bool :=
  let t := table_of states in
  let v := values_of unit states in
  Qle_bool 1 c && (length capacities =? length servers)%nat && same (room (at_ t 1)) capacities
  && (value v 1 capacities <=? 0)%Z && all_states (check_state unit t v) t.

Local Opaque capacities.

Lemma rooms_spec limits : forall rooms, In rooms (rooms_up_to limits) <-> Forall2 le rooms limits.
Proof.
  induction limits as [| n rest IH]; intros rooms; cbn [rooms_up_to].
  - split; [intros [<- | []]; constructor | inversion 1; now left].
  - rewrite in_flat_map. split.
    + intros [others [H1 H2]]. apply in_map_iff in H2. destruct H2 as [m [<- H2]].
      apply in_seq in H2. constructor; [lia | now apply IH].
    + inversion 1 as [| m ? others]. exists others. split; [now apply IH |].
      apply in_map_iff. exists m. split; [easy | apply in_seq; lia].
Qed.

Lemma take_le rooms limits : Forall2 le rooms limits -> forall j, Forall2 le (take j rooms) limits.
Proof. induction 1; intros [| j]; simpl; constructor; auto; lia. Qed.

Lemma largest_ge {A} (f : A -> Z) l x : In x l -> (f x <= largest f l)%Z.
Proof. induction l as [| y l IH]; simpl; [easy |]. intros [-> | H]; [| apply IH in H]; lia. Qed.

Lemma value_nonneg v q spare : 0 <= inject_Z (value v q spare).
Proof.
  unfold value. destruct (PositiveMap.find q v) as [row |]; [| discriminate].
  destruct (PositiveMap.find _ row) as [[| |] |]; discriminate.
Qed.

Theorem sound unit states : check unit states = true -> theorem.
Proof.
  unfold check. generalize (table_of states) (values_of unit states). intros t v.
  rewrite !andb_true_iff. intros [[[[Hc size] first] start] all].
  apply Qle_bool_iff in Hc. apply Nat.eqb_eq in size. apply same_eq in first.
  assert (positive : 0 < Zpos unit # 1) by reflexivity.
  exists (automaton t capacities).
  apply (by_invariant t (fun now spare g =>
    room (at_ t (fst now)) = snd now /\ Forall2 le spare capacities /\
    g * (Zpos unit # 1) + inject_Z (value v (fst now) spare) <= 0)); [| | exact size |].
  - intros [q own] spare g r u [rooms [fits bound]] sums free Hu. cbn [fst snd] in *.
    pose proof (all_states_spec _ _ all q eq_refl) as H. unfold check_state in H.
    rewrite rooms in H. destruct (Nat.eqb_spec (list_sum own) 0); [apply sum_take in free; lia |].
    rewrite andb_true_iff, !forallb_forall in H. destruct H as [links growths].
    destruct (spans_cover unit r u (cuts (at_ t q)) Hc Hu None I) as [row [x [Hrow [Hx worst]]]].
    unfold advance. cbn [fst snd]. set (a := act _ r) in *.
    specialize (links _ Hrow). cbn [fst] in links. rewrite !andb_true_iff in links.
    destruct links as [[has_room one_link] next].
    apply Nat.ltb_lt in has_room. apply Pos.eqb_eq in one_link. apply same_eq in next.
    replace (if (_ =? 1)%nat then _ else _) with (with_room a) by now destruct (_ =? 1)%nat.
    repeat split; auto using take_le.
    assert (H : (x + value v (with_room a) (take u spare) <= value v q spare)%Z).
    { eapply Z.le_trans; [| apply Z.leb_le, growths, filter_In].
      - eapply Z.le_trans; [| apply (largest_ge _ _ _ Hrow)].
        eapply Z.le_trans; [| apply (largest_ge _ _ _ Hx)].
        cbn [fst snd]. now rewrite (proj2 (Nat.ltb_lt _ _) free).
      - split; [now apply rooms_spec | apply Nat.eqb_eq; congruence]. }
    rewrite Zle_Qle, inject_Z_plus in H. lra.
  - intros now spare g [_ [_ bound]] _ _. pose proof (value_nonneg v (fst now) spare). nra.
  - cbn [fst snd]. repeat split; [exact first | clear; induction capacities; auto |].
    apply Z.leb_le in start. rewrite Zle_Qle in start. change (inject_Z 0) with 0 in start. lra.
Qed.
