From Coq Require Import Bool Lia Lqa Qminmax Qround FMapPositive.

(* An automaton. A state cuts the line into pieces. Each names a server and two next states: for
   when that server still has room, and for when it is now full. *)
Record action := Go { server : nat; with_room : positive; when_full : positive }.
Inductive pieces := Else (a : action) | Upto (closed : bool) (x : Q) (a : action) (rest : pieces).
Record state := State { room : list nat; cuts : pieces; debts : list (list Z * Z) }.
Definition table := PositiveMap.t state.

Definition table_of (states : list (positive * state)) : table :=
  fold_left (fun t it => PositiveMap.add (fst it) (snd it) t) states (PositiveMap.empty _).
Definition nowhere := State [] (Else (Go 0 1 1)) [([], 0%Z)].
Definition at_ (t : table) (q : positive) : state :=
  match PositiveMap.find q t with Some s => s | None => nowhere end.

Fixpoint act (p : pieces) (r : Q) : action :=
  match p with
  | Else a => a
  | Upto closed x a rest =>
      if (if closed then Qle_bool r x else negb (Qle_bool x r)) then a else act rest r
  end.

Fixpoint take (j : nat) (rooms : list nat) : list nat :=
  match rooms, j with
  | [], _ => []
  | n :: rest, O => pred n :: rest
  | n :: rest, S j => n :: take j rest
  end.

Definition advance (t : table) (now : positive * list nat) (r : Q) : positive * list nat :=
  let a := act (cuts (at_ t (fst now))) r in
  (if (nth (server a) (snd now) 0 =? 1)%nat then when_full a else with_room a,
   take (server a) (snd now)).

Definition automaton (t : table) (capacities : list nat) : algorithm :=
  fun earlier r =>
    server (act (cuts (at_ t (fst (fold_left (advance t) earlier (1%positive, capacities))))) r).

(* Lists of room. *)
Lemma nth_take j : forall rooms i,
  nth i (take j rooms) O = if Nat.eq_dec j i then pred (nth i rooms O) else nth i rooms O.
Proof.
  induction j as [| j IH]; intros [| n rest] [| i]; cbn [take nth]; try rewrite IH;
    repeat destruct (Nat.eq_dec _ _); auto; lia.
Qed.

Lemma length_take j : forall rooms, length (take j rooms) = length rooms.
Proof. induction j; intros [| n rest]; simpl; auto. Qed.

Lemma sum_take j : forall rooms,
  (0 < nth j rooms 0 -> list_sum rooms = S (list_sum (take j rooms)))%nat.
Proof.
  induction j as [| j IH]; intros [| n rest] H; simpl in *; try lia. rewrite (IH rest H). lia.
Qed.

Lemma some_room rooms : (0 < list_sum rooms -> exists j, 0 < nth j rooms 0)%nat.
Proof.
  induction rooms as [| [| n] rest IH]; simpl; intros H; [lia | | exists O; lia].
  destruct (IH H) as [j Hj]. now exists (S j).
Qed.

Lemma feasible_cons rooms r later j others :
  feasible rooms (r :: later) (j :: others) <->
  (0 < nth j rooms 0)%nat /\ feasible (take j rooms) later others.
Proof.
  unfold feasible. cbn [length count_occ]. split.
  - intros [sizes H]. repeat split; [specialize (H j) | lia | intros i; specialize (H i)];
      try rewrite nth_take; destruct (Nat.eq_dec _ _); lia.
  - intros [free [sizes H]]. split; [lia |]. intros i. specialize (H i).
    rewrite nth_take in H. destruct (Nat.eq_dec _ _); subst; lia.
Qed.

Definition same (a b : list nat) : bool := if list_eq_dec Nat.eq_dec a b then true else false.
Lemma same_eq a b : same a b = true -> a = b.
Proof. unfold same. now destruct (list_eq_dec _ _ _). Qed.

(* What ALG - c * OPT gains when the algorithm uses server j and the optimum server u. *)
Definition gain (r : Q) (j u : nat) : Q := Qabs (r - position j) - c * Qabs (r - position u).

Definition at_least (low : option Q) (x : Q) := match low with Some l => Qmax l x | None => x end.
Definition at_most (high : option Q) (x : Q) := match high with Some h => Qmin h x | None => x end.

(* Within a piece, the point nearest to the optimum's server is worst. Gains are counted in
   1 / unit, and rounded up. *)
Definition gains (unit : positive) (low high : option Q) (a : action) : list (nat * Z) :=
  map (fun u => (u, Qceiling (gain (at_least low (at_most high (position u))) (server a) u
                              * (Zpos unit # 1))))
      (seq 0 (length servers)).

Fixpoint spans (unit : positive) (low : option Q) (p : pieces) : list (action * list (nat * Z)) :=
  match p with
  | Else a => [(a, gains unit low None a)]
  | Upto _ x a rest => (a, gains unit low (Some x) a) :: spans unit (Some x) rest
  end.

Definition above (low : option Q) (r : Q) := match low with Some l => l <= r | None => True end.
Definition below (high : option Q) (r : Q) := match high with Some h => r <= h | None => True end.

Local Opaque c servers position.

Lemma nearest_is_worst low high r j u : 1 <= c -> above low r -> below high r ->
  gain r j u <= gain (at_least low (at_most high (position u))) j u.
Proof.
  intros Hc Hlow Hhigh. unfold gain. generalize (position j) (position u). intros own s.
  set (y := at_least low (at_most high s)).
  assert (between : (s <= y /\ y <= r) \/ (r <= y /\ y <= s)).
  { subst y. destruct low as [l |], high as [h |]; simpl in *;
      try destruct (Q.max_spec l (Qmin h s)); try destruct (Q.max_spec l s);
      try destruct (Q.min_spec h s); lra. }
  clearbody y. repeat apply Qabs_case; intros; nra.
Qed.

Lemma gains_cover unit low high a r u : 1 <= c -> above low r -> below high r ->
  (u < length servers)%nat ->
  exists g, In (u, g) (gains unit low high a) /\
            gain r (server a) u * (Zpos unit # 1) <= inject_Z g.
Proof.
  intros Hc Hlow Hhigh Hu. eexists. split.
  - apply in_map_iff. exists u. split; [reflexivity | apply in_seq; lia].
  - eapply Qle_trans; [| apply Qle_ceiling].
    apply Qmult_le_compat_r; [now apply nearest_is_worst | discriminate].
Qed.

Lemma spans_cover unit r u p : 1 <= c -> (u < length servers)%nat -> forall low, above low r ->
  exists row g, In (act p r, row) (spans unit low p) /\ In (u, g) row /\
                gain r (server (act p r)) u * (Zpos unit # 1) <= inject_Z g.
Proof.
  intros Hc Hu. induction p as [a | closed x a rest IH]; intros low Hlow; cbn [act spans].
  - destruct (gains_cover unit low None a r u) as [g H]; simpl; eauto.
  - assert (sides : forall v w, if Qle_bool v w then v <= w else w <= v).
    { intros v w. destruct (Qle_bool v w) eqn:E; [now apply Qle_bool_iff |].
      apply Qlt_le_weak, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence. }
    set (holds := if closed then _ else _).
    assert (side : if holds then r <= x else x <= r).
    { subst holds. destruct closed; [apply sides |].
      specialize (sides x r). now destruct (Qle_bool x r). }
    destruct holds.
    + destruct (gains_cover unit low (Some x) a r u) as [g H]; simpl; eauto.
    + destruct (IH (Some x) side) as [row [g [H rest_]]]. exists row, g. split; [now right | easy].
Qed.

Definition all_states (check : positive -> state -> bool) (t : table) : bool :=
  forallb (fun it => check (fst it) (snd it)) (PositiveMap.elements t).

Lemma all_states_spec check t : all_states check t = true ->
  forall q, check q nowhere = true -> check q (at_ t q) = true.
Proof.
  unfold all_states, at_. rewrite forallb_forall. intros H q default.
  destruct (PositiveMap.find q t) as [s |] eqn:E; [| assumption].
  apply (H (q, s)), PositiveMap.elements_correct, E.
Qed.

(* An invariant relates the automaton's state and room, the optimum's room, and ALG - c * OPT. *)
Section Invariant.
  Variable t : table.
  Variable holds : positive * list nat -> list nat -> Q -> Prop.
  Let choice (now : positive * list nat) r := server (act (cuts (at_ t (fst now))) r).

  Hypothesis step : forall now spare g r u,
    holds now spare g -> list_sum (snd now) = list_sum spare ->
    (0 < nth u spare 0)%nat -> (u < length servers)%nat ->
    (0 < nth (choice now r) (snd now) 0)%nat /\
    holds (advance t now r) (take u spare) (g + gain r (choice now r) u).
  Hypothesis finish : forall now spare g,
    holds now spare g -> list_sum (snd now) = O -> list_sum spare = O -> g <= 0.

  Let good now spare g :=
    holds now spare g /\ list_sum (snd now) = list_sum spare /\ length spare = length servers.

  Lemma good_step now spare g r u : good now spare g -> (0 < nth u spare 0)%nat ->
    (0 < nth (choice now r) (snd now) 0)%nat /\
    good (advance t now r) (take u spare) (g + gain r (choice now r) u).
  Proof.
    intros [H [sums size]] free. destruct (step now spare g r u H sums free) as [own next].
    - destruct (le_lt_dec (length spare) u) as [far |]; [rewrite nth_overflow in free |]; lia.
    - repeat split; auto; [| now rewrite length_take].
      apply sum_take in own, free. unfold advance, choice in *. cbn [snd]. lia.
  Qed.

  (* A short sequence can be completed by requests that cost the optimum nothing. *)
  Lemma good_bound n : forall now spare g, list_sum spare = n -> good now spare g -> g <= 0.
  Proof.
    induction n as [| n IH]; intros now spare g sum H.
    - destruct H as [H [sums _]]. apply (finish now spare); auto; lia.
    - destruct (some_room spare) as [u free]; [lia |].
      destruct (good_step now spare g (position u) u H free) as [_ next].
      apply IH in next; [| apply sum_take in free; lia]. revert next. unfold gain.
      setoid_replace (position u - position u) with 0 by ring. change (Qabs 0) with 0.
      pose proof (Qabs_nonneg (position u - position (choice now (position u)))). lra.
  Qed.

  Variable capacities : list nat.
  Let after earlier := fold_left (advance t) earlier (1%positive, capacities).

  Lemma after_snoc earlier r : after (earlier ++ [r]) = advance t (after earlier) r.
  Proof. apply fold_left_app. Qed.

  Lemma stays_feasible requests : forall earlier spare g, good (after earlier) spare g ->
    (length requests <= list_sum spare)%nat ->
    feasible (snd (after earlier)) requests (run (automaton t capacities) earlier requests).
  Proof.
    induction requests as [| r later IH]; intros earlier spare g H short; cbn [run length] in *.
    - split; simpl; intros; lia.
    - destruct (some_room spare) as [u free]; [lia |].
      destruct (good_step _ _ _ r u H free) as [own next]. rewrite <- after_snoc in next.
      apply feasible_cons. split; [exact own |].
      apply IH in next; [| apply sum_take in free; lia]. now rewrite after_snoc in next.
  Qed.

  Lemma stays_bounded requests : forall earlier spare g assignment,
    good (after earlier) spare g -> feasible spare requests assignment ->
    g + cost requests (run (automaton t capacities) earlier requests)
      <= c * cost requests assignment.
  Proof.
    induction requests as [| r later IH]; intros earlier spare g assignment H fits.
    - apply (good_bound _ _ _ _ eq_refl) in H. simpl. lra.
    - destruct assignment as [| u others]; [now destruct fits |].
      apply feasible_cons in fits. destruct fits as [free fits].
      destruct (good_step _ _ _ r u H free) as [_ next]. rewrite <- after_snoc in next.
      specialize (IH _ _ _ _ next fits). cbn [run cost]. unfold gain in IH.
      change (automaton t capacities earlier r) with (choice (after earlier) r). lra.
  Qed.

  Theorem by_invariant : length capacities = length servers ->
    holds (1%positive, capacities) capacities 0 -> competitive capacities (automaton t capacities).
  Proof.
    intros size H. assert (start : good (after []) capacities 0) by now repeat split. split.
    - intros requests. apply (stays_feasible requests [] _ _ start).
    - intros requests assignment fits.
      pose proof (stays_bounded requests [] _ _ _ start fits). lra.
  Qed.
End Invariant.
