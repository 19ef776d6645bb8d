"""Values."""

from collections.abc import Sequence

from docgraph.learn.model.theory import Example
from docgraph.learn.values.training import ValueTrainer


def learn_value_patterns(
    trainer: ValueTrainer, working: Sequence[Example], min_support: float, min_growth: float
) -> None:
    trainer.learn()
