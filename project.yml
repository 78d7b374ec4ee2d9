title: spacy-mwe
description: >-
  Train, compare and package joint dependency and MWE parsers. Get the corpora with
  `spacy project assets` (add --extra for all of them), or use a local copy with
  `spacy project run WORKFLOW . --vars.data FOLDER`.

vars:
  data: assets
  # WordNet 3.0's dict folder, here as Debian's wordnet-base installs it.
  wordnet: /usr/share/wordnet
  transformer: sentence-transformers/all-MiniLM-L6-v2
  configs: spacy_mwe/configs
  streusle_url: https://raw.githubusercontent.com/nert-nlp/streusle/v4.7.1
  ewt_url: https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/r2.16
  sequoia_url: https://gitlab.lis-lab.fr/carlos.ramisch/pstal-etu/-/raw/master/sequoia/src
  parseme_url: https://gitlab.com/parseme/sharedtask-data/-/raw/master

directories: [corpus, training, metrics, packages]

workflows:
  sample: [sample-convert, sample-train, sample-evaluate, sample-package]
  all: [convert, train, evaluate, package]
  compare: [compare-default, compare-systems, compare-parseme]
  english: [english-prepare, english-teacher, english-distil, english-student, english-bundle]
  speed: [speed-training, speed-parsing]

commands:
  - name: sample-convert
    help: Convert the sample corpus to .spacy
    script:
      - python -m spacy_mwe convert corpus/sample/train.cupt corpus/sample-train.spacy
      - python -m spacy_mwe convert corpus/sample/dev.cupt corpus/sample-dev.spacy
  - name: sample-train
    help: Train on the sample corpus
    script:
      - >-
        python -m spacy train ${vars.configs}/default.cfg --output training/sample
        --paths.train corpus/sample-train.spacy --paths.dev corpus/sample-dev.spacy
        --training.max_steps 120 --training.eval_frequency 40 --training.batcher.size 300
        --training.optimizer.learn_rate.warmup_steps 10
  - name: sample-evaluate
    help: Parse the sample's test split and score it
    script:
      - >-
        python -m spacy_mwe parse corpus/sample/test.cupt --model training/sample/model-best
        --output metrics/sample.cupt
      - python -m spacy_mwe evaluate corpus/sample/test.cupt metrics/sample.cupt
  - name: sample-package
    help: Package the sample's pipeline
    script:
      - python -m spacy package training/sample/model-best packages --name mwe_sample --force

  - name: convert
    help: Check STREUSLE's files and convert them to .spacy
    script:
      - python scripts/check_assets.py ${vars.data} streusle/streusle
      - python -m spacy_mwe convert ${vars.data}/streusle/streusle.ud_train.conllulex corpus/train.spacy
      - python -m spacy_mwe convert ${vars.data}/streusle/streusle.ud_dev.conllulex corpus/dev.spacy
      - python -m spacy_mwe convert ${vars.data}/streusle/streusle.ud_test.conllulex corpus/test.spacy
  - name: train
    help: Train the default config on STREUSLE
    script:
      - >-
        python -m spacy train ${vars.configs}/default.cfg --output training/streusle
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy
    deps: [corpus/train.spacy, corpus/dev.spacy]
  - name: evaluate
    help: Parse STREUSLE's test split and score it
    script:
      - >-
        python -m spacy_mwe parse corpus/test.spacy --model training/streusle/model-best
        --output metrics/streusle.spacy
      - python -m spacy_mwe evaluate corpus/test.spacy metrics/streusle.spacy --train corpus/train.spacy
    deps: [training/streusle/model-best]
  - name: package
    help: Package the STREUSLE pipeline
    script:
      - python -m spacy package training/streusle/model-best packages --name mwe_streusle --force
    deps: [training/streusle/model-best]

  - name: compare-default
    help: The default config on STREUSLE, with three seeds, and on Sequoia
    script:
      - python scripts/check_assets.py ${vars.data} streusle sequoia parseme ud-english-ewt
      - python benchmarks/accuracy.py default ${vars.data} metrics
  - name: compare-systems
    help: The table of every system, on Sequoia and on the paper's split of STREUSLE
    script:
      - >-
        python scripts/prepare_english.py ${vars.data}/ud-english-ewt/en_ewt-ud-train.conllu
        ${vars.wordnet} corpus/english
      - python benchmarks/accuracy.py systems ${vars.data} metrics
  - name: compare-parseme
    help: The lexical-only system on the PARSEME corpora
    script:
      - python benchmarks/accuracy.py parseme ${vars.data} metrics

  - name: english-prepare
    help: Gather trees, a lexicon, text and vectors (needs the transformers extra)
    script:
      - python scripts/check_assets.py ${vars.data} streusle/streusle ud-english-ewt
      - >-
        python scripts/prepare_english.py ${vars.data}/ud-english-ewt/en_ewt-ud-train.conllu
        ${vars.wordnet} corpus/english
      - python scripts/teacher_vectors.py ${vars.transformer} corpus/english/vectors
  - name: english-teacher
    help: Train and calibrate the transformer config. STREUSLE repeats, to weigh its MWEs up.
    script:
      - >-
        python -m spacy_mwe train --config transformer --lang en --output training/teacher
        ${vars.data}/streusle/streusle.ud_train.conllulex
        ${vars.data}/streusle/streusle.ud_train.conllulex
        ${vars.data}/streusle/streusle.ud_train.conllulex
        corpus/english/ewt-rest.conllu --dev ${vars.data}/streusle/streusle.ud_dev.conllulex
        --paths.transformer ${vars.transformer} --training.max_steps 2000
        --paths.lexicon corpus/english/lexicon.tsv --paths.lemmas corpus/english/lemmas.tsv
      - >-
        python scripts/calibrate.py training/teacher/model-last
        ${vars.data}/streusle/streusle.ud_dev.conllulex training/teacher/model-last/mwe_parser
  - name: english-distil
    help: Have the teacher give its vectors for every corpus, and the layers that each lacks
    script:
      - >-
        python scripts/distil.py training/teacher/model-last corpus/english/idioms.tsv
        ${vars.data}/streusle/streusle.ud_train.conllulex corpus/english/distilled/streusle.cupt
      - >-
        python scripts/distil.py training/teacher/model-last corpus/english/idioms.tsv
        corpus/english/examples.cupt corpus/english/distilled/examples.cupt
      - >-
        python scripts/distil.py training/teacher/model-last corpus/english/idioms.tsv
        corpus/english/ewt-rest.conllu corpus/english/distilled/ewt-rest.cupt
      - >-
        python scripts/distil.py training/teacher/model-last corpus/english/idioms.tsv
        corpus/english/wordnet.txt corpus/english/distilled/wordnet.cupt
  - name: english-student
    help: Train the small model on the gold, and on the teacher's labels and vectors
    script:
      - >-
        python scripts/student.py corpus/english
        ${vars.data}/streusle/streusle.ud_dev.conllulex training/student
  - name: english-bundle
    help: Calibrate the small model on dev, put it in the package, and report on it
    script:
      - >-
        python scripts/calibrate.py training/student
        ${vars.data}/streusle/streusle.ud_dev.conllulex spacy_mwe/pretrained/en
      - python benchmarks/english.py ${vars.data}

  - name: speed-training
    help: Train spaCy's parser and ours, and compare the time to the same LAS
    script:
      - >-
        python benchmarks/training.py ${vars.data}/streusle/streusle.ud_train.conllulex
        ${vars.data}/streusle/streusle.ud_dev.conllulex training/peer
  - name: speed-parsing
    help: Time the bundled model beside that parser, and measure how it scales
    script:
      - python benchmarks/speed.py training/peer ${vars.data}/ud-english-ewt/en_ewt-ud-test.conllu
      - python benchmarks/scaling.py ${vars.data}/ud-english-ewt/en_ewt-ud-test.conllu

assets:
  - dest: assets/streusle/streusle.ud_train.conllulex
    url: ${vars.streusle_url}/train/streusle.ud_train.conllulex
  - dest: assets/streusle/streusle.ud_dev.conllulex
    url: ${vars.streusle_url}/dev/streusle.ud_dev.conllulex
    checksum: "46d7fc8c3dda728b35ca6ab2cf4744e3"
  - dest: assets/streusle/streusle.ud_test.conllulex
    url: ${vars.streusle_url}/test/streusle.ud_test.conllulex
    checksum: "5342b9c72d5d472cf0c1bd64dfee65ec"
  - dest: assets/streusle/mwe-train.sentids
    url: ${vars.streusle_url}/splits/mwe-train.sentids
    extra: true
  - dest: assets/streusle/mwe-test.sentids
    url: ${vars.streusle_url}/splits/mwe-test.sentids
    extra: true
  - dest: assets/ud-english-ewt/en_ewt-ud-train.conllu
    url: ${vars.ewt_url}/en_ewt-ud-train.conllu
    checksum: "fa9865539033efcf99ea90f8b93d6646"
    extra: true
  - dest: assets/ud-english-ewt/en_ewt-ud-test.conllu
    url: ${vars.ewt_url}/en_ewt-ud-test.conllu
    checksum: "01630da0129f8600ef761dbcfd18b9e2"
    extra: true
  - dest: assets/sequoia/sequoia-ud.parseme.frsemcor.train
    url: ${vars.sequoia_url}/sequoia-ud.parseme.frsemcor.train
    extra: true
  - dest: assets/sequoia/sequoia-ud.parseme.frsemcor.dev
    url: ${vars.sequoia_url}/sequoia-ud.parseme.frsemcor.dev
    extra: true
  - dest: assets/sequoia/sequoia-ud.parseme.frsemcor.test
    url: ${vars.sequoia_url}/sequoia-ud.parseme.frsemcor.test
    extra: true
  - dest: assets/parseme-1.0/BG/train.parsemetsv
    url: ${vars.parseme_url}/1.0/BG/train.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/BG/test.parsemetsv
    url: ${vars.parseme_url}/1.0/BG/test.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/ES/train.parsemetsv
    url: ${vars.parseme_url}/1.0/ES/train.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/ES/test.parsemetsv
    url: ${vars.parseme_url}/1.0/ES/test.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/HU/train.parsemetsv
    url: ${vars.parseme_url}/1.0/HU/train.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/HU/test.parsemetsv
    url: ${vars.parseme_url}/1.0/HU/test.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/SV/train.parsemetsv
    url: ${vars.parseme_url}/1.0/SV/train.parsemetsv
    extra: true
  - dest: assets/parseme-1.0/SV/test.parsemetsv
    url: ${vars.parseme_url}/1.0/SV/test.parsemetsv
    extra: true
  - dest: assets/parseme-1.1/EN/train.cupt
    url: ${vars.parseme_url}/1.1/EN/train.cupt
    extra: true
  - dest: assets/parseme-1.1/EN/test.cupt
    url: ${vars.parseme_url}/1.1/EN/test.cupt
    extra: true
  - dest: assets/parseme-1.2/GA/train.cupt
    url: ${vars.parseme_url}/1.2/GA/train.cupt
    extra: true
  - dest: assets/parseme-1.2/GA/dev.cupt
    url: ${vars.parseme_url}/1.2/GA/dev.cupt
    extra: true
  - dest: assets/parseme-1.2/GA/test.cupt
    url: ${vars.parseme_url}/1.2/GA/test.cupt
    extra: true
