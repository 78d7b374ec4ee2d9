"""Run a Python module with BERT made quicker for one processor core: fast_bert.py MODULE ARGS...

Padding is left out of the matrix products, which are in bfloat16 where the processor has it, and
the word embeddings are frozen. The weights that are saved are those of an ordinary BERT.
"""

import ctypes
import runpy
import sys
from contextlib import suppress

import torch
from torch.nn import functional
from transformers import BertModel
from transformers.modeling_outputs import BaseModelOutput

# torch compiles a kernel for each shape that it meets.
ROWS = 128
HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()


def forward(model: BertModel, input_ids: torch.Tensor, attention_mask: torch.Tensor, **_: object):
    model.embeddings.word_embeddings.requires_grad_(False)
    n_texts, length = input_ids.shape
    is_piece = attention_mask.bool()
    places = is_piece.flatten().nonzero()[:, 0]

    def packed(X: torch.Tensor) -> torch.Tensor:
        return functional.pad(
            X.flatten(0, 1).index_select(0, places), (0, 0, 0, -len(places) % ROWS)
        )

    def padded(X: torch.Tensor) -> torch.Tensor:
        rows = torch.zeros(n_texts * length, X.shape[1]).index_copy(
            0, places, X[: len(places)].float()
        )
        return rows.view(n_texts, length, -1)

    X = packed(model.embeddings(input_ids))
    for layer in model.encoder.layer:
        own = layer.attention.self
        parts = own.query, own.key, own.value
        with torch.autocast("cpu", enabled=HAS_BFLOAT16):
            W, b = (
                torch.cat([part.weight for part in parts]),
                torch.cat([part.bias for part in parts]),
            )
            heads = functional.linear(X, W, b)
        heads = padded(heads).unflatten(2, (3, own.num_attention_heads, -1)).permute(2, 0, 3, 1, 4)
        context = functional.scaled_dot_product_attention(*heads, is_piece[:, None, None])
        with torch.autocast("cpu", enabled=HAS_BFLOAT16):
            X = layer.attention.output(packed(context.transpose(1, 2).flatten(2)), X)
            X = layer.output(layer.intermediate(X), X)
    return BaseModelOutput(padded(X))


if __name__ == "__main__":
    torch.set_num_threads(1)
    BertModel.forward = forward
    # glibc would give each large array back to the system, and fault it in again.
    with suppress(OSError, AttributeError):
        for trim_or_mmap_threshold in (-1, -3):
            ctypes.CDLL(None).mallopt(
                trim_or_mmap_threshold, 2**31 - 1 if trim_or_mmap_threshold == -1 else 2**25
            )
    del sys.argv[0]
    sys.path.insert(0, "")
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
