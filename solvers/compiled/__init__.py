"""The algorithms in floats, compiled with numba. They suggest sequences, and certify nothing.

`frame` turns a problem into float coordinates. `compiled_algorithm` turns an algorithm into
arrays, and `serving` runs those one request at a time. Each kind of algorithm has a file:
`threshold_table`, `automaton_table`, `work_function_sweep`, `augmenting_paths` and
`harmonic_states`. `simulator` scores whole batches, with `simd_scoring` for short sequences.
`jit`, `loads` and `outcomes` also serve the kernels of the other engines.
"""
