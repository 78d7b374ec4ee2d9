# For student.py. Each corpus has the number of times that an epoch holds it.
train:
  $DATA/sequoia/sequoia-ud.parseme.frsemcor.train: 2
  $DATA/ud-french-gsd/fr_gsd-ud-dev.conllu: 1
  $CORPUS/clitics.cupt: 1
dev: $DATA/sequoia/sequoia-ud.parseme.frsemcor.dev
component: {}
steps: 4800
batch: 1000
rate: 0.006
decay: 0.1
dropout: 0.22
