"""The public functions, and the objects that they return.

A problem is `k` (servers at 0 ... k-1), `servers` (a list or a file) or `metric` (a file), with
`capacity`: one number, or one for each server. Bad input raises `InputError`.

Each function imports its engine when it is first called, so that `import adversary` is quick.
"""
