"""What users type and save, turned into problems, request sequences and algorithms.

A list or a metric becomes rows of `cells` once: text by `splitting`, JSON and Python by `objects`.
Each shape (`list_shapes`, `matrices`, `edges`) then gives a reading of the rows, or declines.
`readings` takes the only one, and warns of the numbers that it left out.
"""
