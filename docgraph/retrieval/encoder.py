"""An optional sentence encoder, through ONNX Runtime."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from docgraph.core.errors import DocgraphError, InputError, cause_of
from docgraph.retrieval.weights import unit_rows

_TOKENS = 256
_WINDOW, _WINDOWS = 180, 4  # words, and how many runs of them are averaged in a long text
ENCODER_SHARE = 0.5  # of a score


def _file(name: str, *choices: str) -> str:
    if Path(name).is_dir():
        if found := next((Path(name, choice) for choice in choices if Path(name, choice).is_file()), None):
            return str(found)
        raise InputError(name, f"it holds no {' or '.join(choices)}")
    from huggingface_hub import hf_hub_download

    return hf_hub_download(name, choices[0])


class Encoder:
    """`name` is a model on the Hugging Face hub, or a folder with `tokenizer.json` and `model.onnx`."""

    def __init__(self, name: str) -> None:
        try:
            import onnxruntime
            from tokenizers import Tokenizer, Truncation

            self._tokenizer = Tokenizer.from_file(_file(name, "tokenizer.json")).compile()
            self._truncation = Truncation(_TOKENS)
            self._session = onnxruntime.InferenceSession(
                _file(name, "onnx/model.onnx", "model.onnx"), providers=["CPUExecutionProvider"]
            )
        except ImportError:
            raise DocgraphError("--encoder needs the extra `docgraph[encoder]`") from None
        except InputError:
            raise
        except Exception as error:  # each of three libraries has errors of its own
            raise DocgraphError(f"the encoder {name} cannot be loaded: {' '.join(cause_of(error).split())}") from error

    def __call__(self, texts: Sequence[str]) -> np.ndarray:
        return unit_rows(np.array([self._vector(text) for text in texts], np.float32))

    def _vector(self, text: str) -> np.ndarray:
        words, states = text.split(maxsplit=_WINDOW * _WINDOWS)[: _WINDOW * _WINDOWS], []
        for run in (" ".join(words[start : start + _WINDOW]) for start in range(0, len(words) or 1, _WINDOW)):
            window = self._tokenizer.encode(run, padding=None, truncation=self._truncation)
            given = {
                "input_ids": window.ids,
                "attention_mask": window.attention_mask,
                "token_type_ids": window.type_ids,
            }
            inputs = {wanted.name: np.array([given[wanted.name]], np.int64) for wanted in self._session.get_inputs()}
            states.append(self._session.run(None, inputs)[0][0])
        return np.vstack(states).mean(0)


load_encoder = lru_cache(1)(Encoder)
