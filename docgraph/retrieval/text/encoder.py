"""An optional sentence encoder, which runs on ONNX Runtime."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from docgraph.core.errors import DocgraphError, InputError, cause_of
from docgraph.retrieval.weights import unit_rows


@dataclass(frozen=True)
class EncoderSettings:
    window_words: int = 180  # that are encoded at once
    window_tokens: int = 256  # a window that has more is cut off
    max_windows: int = 4  # that are averaged in a long text; more read further into it, and take longer
    score_share: float = 0.5  # of a score; the rest comes from the words


ENCODER = EncoderSettings()


def _model_file(model: str, *names: str) -> str:
    """Find the first of `names` in a model's folder, or fetch the first name from the Hugging Face hub."""
    if not Path(model).is_dir():
        from huggingface_hub import hf_hub_download

        return hf_hub_download(model, names[0])
    for name in names:
        if Path(model, name).is_file():
            return str(Path(model, name))
    raise InputError(model, f"it holds no {' or '.join(names)}")


class Encoder:
    """`model` is a name on the Hugging Face hub, or a folder with `tokenizer.json` and `model.onnx`."""

    def __init__(self, model: str) -> None:
        try:
            import onnxruntime
            from tokenizers import Tokenizer, Truncation

            self._tokenizer = Tokenizer.from_file(_model_file(model, "tokenizer.json")).compile()
            self._truncation = Truncation(ENCODER.window_tokens)
            network = _model_file(model, "onnx/model.onnx", "model.onnx")
            self._session = onnxruntime.InferenceSession(network, providers=["CPUExecutionProvider"])
        except ImportError:
            raise DocgraphError("--encoder needs the extra `docgraph[encoder]`") from None
        except InputError:
            raise
        except Exception as error:  # each of three libraries has errors of its own
            cause = " ".join(cause_of(error).split())
            raise DocgraphError(f"the encoder {model} cannot be loaded: {cause}") from error

    def encode(self, texts: Sequence[str]) -> np.ndarray:
        """Return a row of length 1 for each text."""
        return unit_rows(np.array([self._mean_vector(text) for text in texts], np.float32))

    def _mean_vector(self, text: str) -> np.ndarray:
        max_words = ENCODER.window_words * ENCODER.max_windows
        words = text.split(maxsplit=max_words)[:max_words]
        starts = range(0, max(len(words), 1), ENCODER.window_words)  # an empty text has one empty window
        windows = [" ".join(words[start : start + ENCODER.window_words]) for start in starts]
        return np.vstack([self._token_vectors(window) for window in windows]).mean(axis=0)

    def _token_vectors(self, window: str) -> np.ndarray:
        tokens = self._tokenizer.encode(window, padding=None, truncation=self._truncation)
        offered = {
            "input_ids": tokens.ids,
            "attention_mask": tokens.attention_mask,
            "token_type_ids": tokens.type_ids,
        }
        inputs = {wanted.name: np.array([offered[wanted.name]], np.int64) for wanted in self._session.get_inputs()}
        hidden_states = self._session.run(None, inputs)[0]
        return hidden_states[0]


@lru_cache(1)
def load_encoder(model: str) -> Encoder:
    """Load an encoder, and keep the last one for the next call."""
    return Encoder(model)
