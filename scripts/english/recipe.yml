# For student.py. Each corpus has the number of times that an epoch holds it.
train:
  $CORPUS/labelled/streusle.pickle: 6
  $CORPUS/labelled/propbank.pickle: 3
  $CORPUS/labelled/en_childes-ud-dev.pickle: 1
  $CORPUS/labelled/magpie-figurative.pickle: 1
  $CORPUS/labelled/magpie-literal.pickle: 2
  $CORPUS/labelled/semcor-first.pickle: 1
  $CORPUS/labelled/semcor-more.pickle: 1
  $CORPUS/labelled/raw.pickle: 1
dev: $DATA/streusle/streusle.ud_dev.conllulex
component:
  model: {tok2vec: {rows: 22000}}
  judge: {rows: 8192, wide_rows: 524288}
grammar:
  # As in MAGPIE, a pronoun in an idiom's slot is marked with it: "serves him right".
  fillers: [PRON]
  attributive: ADJ
  # The best on STREUSLE's and EWT's dev splits.
  leeway: 2.0
steps: 14000
batch: 2000
rate: 0.005
decay: 0.05
dropout: 0.08
# The share of the halfway weights in the final ones. MWEs peak then, while trees go on improving.
mix: 0.5
