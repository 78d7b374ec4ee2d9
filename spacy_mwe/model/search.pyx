"""The policies that step the state machine with a model: one to parse, one to train."""

from libc.math cimport expf, logf
from libc.string cimport memcpy, memset

from ..transitions.machine cimport (
    CHUNK_OPEN,
    COMPLETE,
    HOLD,
    LEFT_ARC,
    MARK,
    MERGE_F,
    MERGE_N,
    MERGE_N_OPEN,
    N_MOVES,
    NONE,
    SHIFT,
    SWAP,
    Policy,
    State,
    Unit,
    has_label,
    is_open,
)
from ..transitions.oracle cimport Oracle
from .features cimport MOST_FEATURES, Features
from .kernels cimport mwe_add_rows, mwe_score_moves

import numpy

from .features import LEXICAL_SHAPE, SYNTACTIC_SHAPE

cdef float _FORCE = 1000
FORCE = _FORCE


cdef class Scorer:
    """Scores states from `products`, each word's share of the hidden layer in each slot.

    `rows[:n_rows]` collects what the policy keeps: hidden vectors or training states.
    """

    cdef const float[:, :, ::1] products
    cdef const float[:, ::1] table, weights
    cdef const float[::1] bias
    cdef float[::1] hidden
    cdef bint is_lexical
    cdef int n_slots, n_facts, width, n_rows
    cdef int[MOST_FEATURES] ids
    cdef float[N_MOVES] scores
    cdef object rows
    cdef unsigned char[:, ::1] row_bytes

    def __init__(self, bint is_lexical, products, table, weights, bias):
        self.is_lexical = is_lexical
        self.n_slots, self.n_facts, n_table = LEXICAL_SHAPE if is_lexical else SYNTACTIC_SHAPE
        self.products, self.table, self.weights, self.bias = products, table, weights, bias
        self.width = self.table.shape[1]
        if not (
            products.shape[1:] == (self.n_slots, self.width)
            and weights.shape == (N_MOVES, self.width)
            and (len(table), len(bias)) == (n_table, N_MOVES)
        ):
            raise ValueError("The model's arrays do not fit together: its files may be damaged")
        self.hidden = numpy.empty(self.width, dtype=numpy.float32)

    cdef int start(self, int n_words, int row_width, dtype) except -1:
        if self.products.shape[0] != n_words:
            raise ValueError("the scorer is for another number of words")
        self.rows = numpy.empty((n_words + 8, row_width), dtype=dtype)
        self.row_bytes = self.rows.view(numpy.uint8)
        self.n_rows = 0
        return 0

    cdef int keep(self, const void* row) except -1:
        if self.n_rows == self.row_bytes.shape[0]:
            self.rows = numpy.concatenate([self.rows, self.rows])
            self.row_bytes = self.rows.view(numpy.uint8)
        memcpy(&self.row_bytes[self.n_rows, 0], row, self.row_bytes.shape[1])
        self.n_rows += 1
        return self.n_rows - 1

    def kept(self):
        return self.rows[: self.n_rows]

    cdef void describe(self, State state, Features features) noexcept:
        if self.is_lexical:
            features.lexical(state, self.ids, self.ids + self.n_slots)
        else:
            features.syntactic(state, self.ids, self.ids + self.n_slots)

    cdef void score(self, int valid) noexcept:
        """Score the valid moves of the state last described."""
        cdef const float* rows[MOST_FEATURES]
        cdef int k, word
        for k in range(self.n_slots):
            word = self.ids[k]
            rows[k] = &self.table[k, 0] if word == NONE else &self.products[word, k, 0]
        for k in range(self.n_slots, self.n_slots + self.n_facts):
            rows[k] = &self.table[self.ids[k], 0]
        memset(&self.hidden[0], 0, self.width * sizeof(float))
        mwe_add_rows(&self.hidden[0], rows, self.n_slots + self.n_facts, self.width)
        mwe_score_moves(
            &self.hidden[0], &self.weights[0, 0], &self.bias[0], valid, self.scores, self.width
        )


cdef inline int _best(const float* scores, int valid, int first, int last) noexcept:
    cdef int move, best = NONE
    for move in range(first, last + 1):
        if valid >> move & 1 and (best == NONE or scores[move] > scores[best]):
            best = move
    return best


cdef int _lexical_choice(const float* scores, int valid, float caution, float* p) noexcept:
    """Choose a lexical move, and leave the probability of its kind in `p`.

    Merges compete as one, or they would split their vote. `caution` weighs Complete,
    which cannot be undone, against the moves that keep an MWE possible.
    """
    cdef float[N_MOVES] share
    cdef float[2] merging = [0, 0]
    cdef float total = 0, top = scores[_best(scores, valid, HOLD, CHUNK_OPEN)]
    cdef int move, merge_moves = 0
    for move in range(HOLD, N_MOVES):
        share[move] = expf(scores[move] - top) if valid >> move & 1 else 0
        total += share[move]
        if move >= MERGE_N:
            merging[is_open(move)] += share[move]
    cdef bint opens = merging[1] > merging[0]
    for move in range(MERGE_N, N_MOVES):
        merge_moves |= (is_open(move) == opens) << move
    cdef int merge = _best(share, valid & merge_moves, MERGE_N, CHUNK_OPEN)
    if merge == NONE:
        merge = _best(share, valid, MERGE_N, CHUNK_OPEN)
    move = COMPLETE if valid >> COMPLETE & 1 else HOLD
    share[move] *= caution
    move = _best(share, valid, HOLD, MARK)
    if merge != NONE and (move == NONE or merging[0] + merging[1] > share[move]):
        p[0] = merging[opens] / total
        return merge
    p[0] = share[move] / total
    return move


cdef class Greedy(Policy):
    """Takes the best move. A label is the row of the kept hidden vector that decides it.

    Where the top unit ends in a word with a `lean`, the move of `guide` gets that much added
    to its score. Each forced MWE that spans a word adds `FORCE`, which no score outweighs.
    """

    cdef Scorer syntactic, lexical
    cdef Features features
    cdef float caution, p
    cdef Oracle guide
    cdef const float[::1] lean

    def __init__(
        self,
        Scorer syntactic,
        Scorer lexical,
        Features features not None,
        float caution,
        Oracle guide=None,
        lean=None,
    ):
        self.syntactic, self.lexical, self.features = syntactic, lexical, features
        self.caution, self.guide, self.lean = caution, guide, lean
        if guide is not None and not len(lean) == guide.n_words == features.n_words:
            raise ValueError("the guide's plan is for another number of words")
        for scorer in (syntactic, lexical):
            if scorer is not None:
                (<Scorer>scorer).start(features.n_words, (<Scorer>scorer).width, numpy.float32)

    cdef int begin(self, State state) except -1:
        return _check(state, self.features, self.syntactic, self.lexical)

    cdef int choose(self, State state, int valid) except -1:
        cdef Scorer scorer = self.lexical if valid >> HOLD else self.syntactic
        cdef int move, wanted
        self.label, self.p = NONE, 1
        if valid == 1 << SHIFT or valid == 1 << COMPLETE:
            return SHIFT if valid == 1 << SHIFT else COMPLETE
        scorer.describe(state, self.features)
        scorer.score(valid)
        if not scorer.is_lexical:
            move = _best(scorer.scores, valid, SHIFT, SWAP)
        else:
            wanted = self._guided_move(state, valid)
            move = _lexical_choice(scorer.scores, valid, self.caution, &self.p)
            if self.guide is not None and move != wanted:
                self.guide.planned = NONE
        if has_label(move):
            self.label = scorer.keep(&scorer.hidden[0])
        return move

    cdef int _guided_move(self, State state, int valid) noexcept:
        cdef Unit* top = &state.units[state.l(0)]
        cdef float lean = 0 if self.guide is None else self.lean[top.last]
        # A finished MWE is the model's again, unless it lies in a forced one's gap.
        if not lean or (has_label(top.move) and lean < 2 * _FORCE):
            return NONE
        cdef int move = self.guide.lexical(state, valid)
        # Mere evidence has nothing to say against other MWEs.
        if lean >= _FORCE or move != COMPLETE:
            self.lexical.scores[move] += lean
        return move

    cdef void observe(self, State state, int move) noexcept:
        if move >= MARK or (move == HOLD and state.allows(COMPLETE)):
            state.units[state.l(0)].log_p += logf(max(self.p, 1e-9))
        if self.guide is not None:
            self.guide.observe(state, move)


cdef class Teacher(Policy):
    """Follows the oracle, and keeps a row for each decision.

    A row has the slots, the facts, the valid moves and the right ones, a bit each, and
    the label. Where the model would hold or merge a unit that should be completed, the
    teacher lets it, so that it learns to recover.
    """

    cdef Scorer syntactic, lexical
    cdef Features features
    cdef Oracle oracle
    cdef float caution

    def __init__(
        self, Scorer syntactic, Scorer lexical, Features features, Oracle oracle, float caution
    ):
        self.syntactic, self.lexical, self.features = syntactic, lexical, features
        self.oracle, self.caution = oracle, caution
        cdef Scorer scorer
        for scorer in (syntactic, lexical):
            if scorer is not None:
                scorer.start(features.n_words, scorer.n_slots + scorer.n_facts + 3, numpy.intc)

    cdef int begin(self, State state) except -1:
        self.oracle.begin(state)
        return _check(state, self.features, self.syntactic, self.lexical)

    cdef int choose(self, State state, int valid) except -1:
        cdef int guess, move = self.oracle.choose(state, valid)
        cdef Scorer scorer = self.lexical if valid >> HOLD else self.syntactic
        cdef int[MOST_FEATURES + 3] row
        cdef float p
        self.label = self.oracle.label
        if valid == 1 << move and not has_label(move):
            return move
        cdef int n_ids = scorer.n_slots + scorer.n_facts
        scorer.describe(state, self.features)
        memcpy(row, scorer.ids, n_ids * sizeof(int))
        row[n_ids], row[n_ids + 1], row[n_ids + 2] = valid, 1 << move, self.label
        if not self.oracle.in_tree and MERGE_N <= move < MERGE_F:
            # Only a tree could say that the MWE is not fixed.
            row[n_ids + 1] |= valid & 1 << (move + MERGE_F - MERGE_N)
        scorer.keep(row)
        if move == COMPLETE:
            scorer.score(valid)
            guess = _lexical_choice(scorer.scores, valid, self.caution, &p)
            if guess == HOLD or MERGE_N <= guess <= MERGE_N_OPEN:
                return guess
        return move

    cdef void observe(self, State state, int move) noexcept:
        self.oracle.observe(state, move)


cdef int _check(State state, Features features, Scorer syntactic, Scorer lexical) except -1:
    if state.n_words != features.n_words:
        raise ValueError("the features are for another number of words")
    cdef bint is_lexical = state.allowed >> HOLD
    if (syntactic is None and state.allows(LEFT_ARC)) or (lexical is None and is_lexical):
        raise ValueError("the system has moves that no scorer covers")
    return 0
