"""Optuna studies that maximise, and say nothing."""

import warnings

import optuna


def new_study(sampler: optuna.samplers.BaseSampler) -> optuna.Study:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    optuna.logging.set_verbosity(verbosity)
    return study


def sampler_named(name: str, seed: int) -> optuna.samplers.BaseSampler:
    """TPE's `multivariate` is stated, since its default differs between versions."""
    seed %= 2**32
    if name == "tpe":
        with warnings.catch_warnings(
            action="ignore", category=optuna.exceptions.ExperimentalWarning
        ):
            return optuna.samplers.TPESampler(seed=seed, multivariate=True)
    kind = {"cmaes": optuna.samplers.CmaEsSampler, "random": optuna.samplers.RandomSampler}[name]
    sampler: optuna.samplers.BaseSampler = kind(seed=seed)
    return sampler
