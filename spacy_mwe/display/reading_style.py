"""The reading page's style sheet. It reaches nothing outside the page, such as a notebook."""

from ..analysis import KINDS

_COLOURS = {
    "idiom": "245 166 0",
    "phrasal_verb": "40 140 255",
    "light_verb": "20 175 110",
    "compound": "170 100 255",
    "name": "150 125 95",
    "function": "128 140 155",
    "collocation": "245 90 150",
    "other": "0 180 200",
}

_RULES = """
& {position:relative; display:flex; flex-direction:column; max-width:38em; margin:0 auto;
  padding:1em 1em 7em; font:1.125rem/1.7 Georgia,serif; overflow-wrap:anywhere}
& p {margin:0 0 .9em}
& h2 {font-size:1.35em; line-height:1.3; margin:1.5em 0 .7em}
& header, & nav, & time, & .note {font:.85rem/1.45 system-ui,sans-serif}
& header {order:-2; display:flex; flex-wrap:wrap; gap:.4em; margin-bottom:1.5em}
& label {padding:.3em .6em; border-radius:1em; background:rgb(var(--kind)/.25); cursor:pointer}
& input {margin:0 .4em 0 0; vertical-align:middle; accent-color:rgb(var(--kind))}
& nav {order:-1; margin-bottom:1em}
& nav a {display:block; padding:.4em 0; color:inherit}
& time {display:block; opacity:.65; user-select:none}
& mark {color:inherit; background:rgb(var(--kind)/.22); border-bottom:2px solid rgb(var(--kind))}
& .gap {border-bottom:2px dotted rgb(var(--kind))}
& .mwe {cursor:help; outline-offset:2px}
& .mwe:is(:hover,:focus) mark {background:rgb(var(--kind)/.5)}
& .note {position:absolute; left:1rem; right:1rem; z-index:1; margin-top:.3em; padding:.3em .8em;
  border:1px solid #777; border-radius:.5em; background:#24272b; color:#fff; font-size:.95rem;
  cursor:auto}
& .mwe:is(:hover,:focus) .note {display:block!important}
& .mwe:not(:focus) .note {z-index:2; pointer-events:none}
& .note>span {display:block; margin:.4em 0; padding-inline-start:.6em;
  border-inline-start:4px solid rgb(var(--kind))}
& .note i {opacity:.75; margin-inline-start:.4em}
@media (prefers-color-scheme:dark) {
  .spacy-mwe-page {color-scheme:dark; background:#16181b; color:#e4e2dd}
}
"""

_KIND_RULES = "".join(
    f"& .{kind} {{--kind:{_COLOURS[kind]}}}\n"
    f"&:has(.{kind}>input:not(:checked)) :is(mark,.gap).{kind} {{background:none; border:0}}\n"
    for kind in KINDS
)

STYLE = (_RULES + _KIND_RULES).replace("&", ".spacy-mwe-text")
