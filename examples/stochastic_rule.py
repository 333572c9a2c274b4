"""A randomized stochastic algorithm: at each stage, serve one guess of the future."""

import robustopt


def one_guess(instance, rng):
    def policy(state):
        guess = state.node.sample_path(rng)[-1].demands  # At the last stage, these are the true demands.
        return robustopt.augment(instance.problem, guess, state.owned)

    return policy
