From Coq Require Import Bool Lia.

(* The adversary stops and shows an assignment, or asks and goes on by the server named. *)
Inductive tree := Stop (assignment : list nat) | Ask (request : Q) (next : nat -> tree).

Definition ask (request : Q) (replies : list tree) : tree :=
  Ask request (fun j => nth j replies (Stop [])).

Definition within (assignment : list nat) : bool :=
  forallb (fun j => count_occ Nat.eq_dec assignment j <=? nth j capacities 0)%nat assignment.

Fixpoint check (t : tree) (requests : list Q) (online : list nat) : bool :=
  match t with
  | Stop assignment =>
      (length assignment =? length requests)%nat && within assignment
      && negb (Qle_bool (cost requests assignment) 0)
      && Qle_bool (c * cost requests assignment) (cost requests online)
  | Ask r next =>
      (length (requests ++ [r]) <=? list_sum capacities)%nat
      && forallb
           (fun j => if within (online ++ [j])
                     then check (next j) (requests ++ [r]) (online ++ [j]) else true)
           (seq 0 (length capacities))
  end.

Lemma within_spec assignment :
  within assignment = true <->
  forall j, (count_occ Nat.eq_dec assignment j <= nth j capacities 0)%nat.
Proof.
  unfold within. rewrite forallb_forall. split; intros H j.
  - destruct (in_dec Nat.eq_dec j assignment) as [used | unused].
    + apply Nat.leb_le, H, used.
    + apply (count_occ_not_In Nat.eq_dec) in unused. lia.
  - intros _. apply Nat.leb_le, H.
Qed.

Lemma run_snoc alg r requests : forall earlier,
  run alg earlier (requests ++ [r]) = run alg earlier requests ++ [alg (earlier ++ requests) r].
Proof.
  induction requests as [| x later IH]; intros earlier; simpl.
  - now rewrite app_nil_r.
  - now rewrite IH, <- app_assoc.
Qed.

Theorem sound t : check t [] [] = true -> theorem.
Proof.
  intros H alg valid. change (@nil nat) with (run alg [] []) in H.
  revert H. generalize (@nil Q) at 1 3.
  induction t as [assignment | r next IH]; intros requests H; cbn [check] in H;
    rewrite !andb_true_iff in H.
  - destruct H as [[[sizes fits] positive] ratio]. exists requests, assignment. repeat split.
    + now apply Nat.eqb_eq.
    + now apply within_spec.
    + apply Qnot_le_lt. rewrite <- Qle_bool_iff. now destruct (Qle_bool _ 0).
    + now apply Qle_bool_iff.
  - destruct H as [short replies]. apply Nat.leb_le, valid in short. destruct short as [_ fits].
    rewrite forallb_forall in replies. rewrite run_snoc in fits. cbn [app] in fits.
    set (j := alg requests r) in *. apply (IH j (requests ++ [r])). rewrite run_snoc.
    specialize (replies j). rewrite (proj2 (within_spec _) fits) in replies. apply replies, in_seq.
    destruct (le_lt_dec (length capacities) j) as [beyond | ]; [| lia].
    specialize (fits j). rewrite (nth_overflow _ _ beyond), count_occ_app in fits.
    rewrite (count_occ_cons_eq _ _ eq_refl) in fits. lia.
Qed.
