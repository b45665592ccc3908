(* Online facility assignment on a line: {{ title }}.
   Check this file with coqc. Only the part above the rule has to be read. *)
From Coq Require Import Arith ZArith List QArith Qabs.
Import ListNotations.
Open Scope Q_scope.

Definition c : Q := {{ ratio }}.
Definition servers : list Q := {{ servers }}.
{% if capacities %}
Definition capacities : list nat := {{ capacities }}%nat.
{% endif %}

Definition position (j : nat) : Q := nth j servers 0.

(* An assignment lists a server for each request. *)
Fixpoint cost (requests : list Q) (assignment : list nat) : Q :=
  match requests, assignment with
  | r :: later, j :: others => Qabs (r - position j) + cost later others
  | _, _ => 0
  end.

(* No server gets more than its capacity, which is 0 for one that does not exist. *)
Definition feasible (capacities : list nat) (requests : list Q) (assignment : list nat) : Prop :=
  length assignment = length requests /\
  forall j, (count_occ Nat.eq_dec assignment j <= nth j capacities 0)%nat.

(* An online algorithm sees the earlier requests and the new one, and names a server. *)
Definition algorithm : Type := list Q -> Q -> nat.

Fixpoint run (alg : algorithm) (earlier requests : list Q) : list nat :=
  match requests with
  | [] => []
  | r :: later => alg earlier r :: run alg (earlier ++ [r]) later
  end.

Definition always_feasible (capacities : list nat) (alg : algorithm) : Prop :=
  forall requests, (length requests <= list_sum capacities)%nat ->
    feasible capacities requests (run alg [] requests).

{% if kind == "strategy" %}
(* Theorem. No deterministic online algorithm has a competitive ratio below c. *)
Definition theorem : Prop :=
  forall alg, always_feasible capacities alg ->
    exists requests assignment,
      feasible capacities requests assignment /\ 0 < cost requests assignment /\
      c * cost requests assignment <= cost requests (run alg [] requests).
{% else %}
Definition competitive (capacities : list nat) (alg : algorithm) : Prop :=
  always_feasible capacities alg /\
  forall requests assignment, feasible capacities requests assignment ->
    cost requests (run alg [] requests) <= c * cost requests assignment.

{% if capacities %}
(* Theorem. Some online algorithm, namely the automaton below, is c-competitive. *)
Definition theorem : Prop := exists alg, competitive capacities alg.
{% else %}
(* Theorem. One online algorithm, namely the automaton below, is c-competitive at all capacities. *)
Definition theorem : Prop :=
  exists alg : list nat -> algorithm, forall capacities,
    length capacities = length servers -> Forall (fun n => 1 <= n)%nat capacities ->
    competitive capacities (alg capacities).
{% endif %}
{% endif %}

(* ------------------------------------------------------------------------------------------ *)
{% if kind == "strategy" %}
{% include "strategy.v" %}
{% else %}
{% include "machine.v" %}
{% include kind ~ ".v" %}
{% endif %}

(* The data. *)
{{ data }}

Theorem certified : theorem.
Proof. apply (sound {{ arguments }}). vm_compute. reflexivity. Qed.

Print Assumptions certified.
