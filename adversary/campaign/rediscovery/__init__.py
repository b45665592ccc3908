"""`rediscover`, which `make search` runs: find the paper's results again, and say so on one screen.

`findings` runs the standard campaign, `sweep` and `design`, none of which is told what to expect.
`verdict` then holds what they found against the paper, and `summary` puts both into words.
"""
