"""`campaign`: many searches from one TOML file, with a table of what they found.

`cases` reads the file, and `expansion` its ranges. `runner` sends the cases through `dispatch` to a
`worker` each, here or on a `cluster`, and saves the records. `larger_capacities` is the last step.
`rediscovery` builds on the standard campaign.
"""
