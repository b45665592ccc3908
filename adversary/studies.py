"""Creating Optuna's studies and samplers, without its log messages and warnings."""

import warnings

import optuna


def new_study(sampler: optuna.samplers.BaseSampler) -> optuna.Study:
    """A study that maximises its objective."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    optuna.logging.set_verbosity(verbosity)
    return study


def sampler_named(name: str, seed: int, restart: int = 0) -> optuna.samplers.BaseSampler:
    """The sampler for "tpe", "cmaes" or "random". Each restart of a run has its own seed."""
    seed = (1009 * seed + restart) % 2**32
    if name == "tpe":
        with warnings.catch_warnings(
            action="ignore", category=optuna.exceptions.ExperimentalWarning
        ):
            # `multivariate` is stated, since its default differs between versions.
            return optuna.samplers.TPESampler(seed=seed, multivariate=True)
    kind = {"cmaes": optuna.samplers.CmaEsSampler, "random": optuna.samplers.RandomSampler}[name]
    sampler: optuna.samplers.BaseSampler = kind(seed=seed)
    return sampler
