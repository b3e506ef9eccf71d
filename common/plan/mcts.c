/* Each sample descends the tree by UCB, adds one node, rolls out to the horizon, and backs its value up.
 *
 * The paper's preset is plain UCT: mean values and uniform rollouts. The default exploits that the problem is
 * deterministic: nodes keep their best value, the last decision is tried again, and rollouts mostly vary the best
 * action so far or keep on as they were going. It looks only a few steps ahead, and warily; guidance sees to the rest.
 */
#include "plan/mcts.h"

#include "plan/appraiser.h"
#include "plan/moves.h"

enum {
    LONGEST = 64
};

#define EXPLORATION_SHARE 0.05 /* c_p, as a share of the best value so far */
#define RIVAL_SHARE 0.85       /* of the best value, below which a candidate is only a fallback */
#define COARSE_RIVAL_SHARE 0.6 /* the same, where values come from a coarse map and are less sure */
#define IMITATION 0.5          /* the chance that a rollout repeats the best action's moves */
#define FIDELITY 0.8           /* and then, that it does so at each step */
#define PERSISTENCE 0.5        /* the chance that a rollout repeats its last move */

typedef struct {
    uint32_t children[COVEY_MOVES]; /* 0 for none */
    uint32_t untried;
    uint32_t visits;
    double sum, best;
} tree_node;

typedef struct {
    covey_move moves[LONGEST];
    covey_pose poses[LONGEST];
    covey_stance end;
    double value;
} sample;

struct covey_mcts {
    covey_moves moves;
    covey_appraiser appraiser;
    const covey_problem *problem;
    bool plain;
    size_t depth; /* of a whole sample */
    covey_random random;
    COVEY_ARRAY(tree_node) tree;
    covey_index scored; /* by their moves */
    COVEY_ARRAY(double) values;
    sample bests[COVEY_MOVES]; /* for each first move */
    sample *best;
};

covey_mcts *covey_mcts_create(void)
{
    return covey_alloc(1, sizeof(covey_mcts));
}

void covey_mcts_destroy(covey_mcts *mcts)
{
    if (!mcts)
        return;
    covey_moves_release(&mcts->moves);
    covey_appraiser_release(&mcts->appraiser);
    covey_index_release(&mcts->scored);
    free(mcts->values.items);
    free(mcts->tree.items);
    free(mcts);
}

static bool chance(covey_mcts *mcts, double probability)
{
    return covey_random_between(&mcts->random, 0, 1) < probability;
}

static covey_move draw_move(covey_mcts *mcts, uint32_t among)
{
    for (uint32_t skip = covey_random_below(&mcts->random, (uint32_t)__builtin_popcount(among)); skip; skip--)
        among &= among - 1;
    return (covey_move)__builtin_ctz(among);
}

static bool is_complete(const covey_mcts *mcts, const sample *s)
{
    return s->end.depth >= mcts->depth;
}

static bool extend(covey_mcts *mcts, sample *s, covey_move move)
{
    if (move == COVEY_MOVES || is_complete(mcts, s) || !covey_moves_take(&mcts->moves, &s->end, move))
        return false;
    s->moves[s->end.depth - 1] = move;
    s->poses[s->end.depth - 1] = s->end.pose;
    return true;
}

/* Tries moves from `among` at random, removing each, until one can be taken. */
static bool extend_at_random(covey_mcts *mcts, sample *s, uint32_t *among)
{
    while (*among) {
        covey_move move = draw_move(mcts, *among);
        *among &= ~(1U << move);
        if (extend(mcts, s, move))
            return true;
    }
    return false;
}

static bool extend_rollout(covey_mcts *mcts, sample *s, const sample *model, size_t shift)
{
    uint32_t among = mcts->moves.allowed;
    size_t depth = s->end.depth;
    if (mcts->plain || !depth)
        return extend_at_random(mcts, s, &among);
    if (model && depth - shift < model->end.depth && chance(mcts, FIDELITY) &&
        extend(mcts, s, model->moves[depth - shift]))
        return true;
    if (chance(mcts, PERSISTENCE) && extend(mcts, s, s->moves[depth - 1]))
        return true;
    among &= ~(1U << (s->moves[depth - 1] ^ 1));
    return extend_at_random(mcts, s, &among);
}

static void roll_out(covey_mcts *mcts, sample *s)
{
    const sample *model = !mcts->plain && mcts->best && chance(mcts, IMITATION) ? mcts->best : NULL;
    size_t shift = model && s->end.depth ? covey_random_below(&mcts->random, 2) : 0; /* as if a step were inserted */
    while (!is_complete(mcts, s) && extend_rollout(mcts, s, model, shift))
        ;
}

static uint32_t add_node(covey_mcts *mcts)
{
    COVEY_PUSH(mcts->tree, (tree_node){.untried = mcts->moves.allowed});
    return (uint32_t)mcts->tree.count - 1;
}

/* A shallow search often draws the same moves again. */
static double value_of(covey_mcts *mcts, const sample *s)
{
    uint64_t key = 0;
    for (size_t i = 0; i < s->end.depth; i++)
        key = covey_mix(key + s->moves[i] + 1);
    uint32_t at = covey_index_intern(&mcts->scored, key, mcts->values.count);
    if (at == mcts->values.count) {
        covey_action action = {s->poses, s->end.depth};
        COVEY_PUSH(mcts->values,
                   mcts->plain ? covey_problem_value(mcts->problem, action) : covey_appraise(&mcts->appraiser, action));
    }
    return mcts->values.items[at];
}

/* Scores the sample, and credits the nodes of its first `depth` steps, making those that are missing. */
static void back_up(covey_mcts *mcts, sample *s, size_t depth)
{
    if (!s->end.depth)
        return;
    s->value = value_of(mcts, s);
    sample *rival = &mcts->bests[s->moves[0]];
    if (!rival->end.depth || s->value > rival->value) {
        *rival = *s;
        mcts->best = !mcts->best || s->value > mcts->best->value ? rival : mcts->best;
    }
    for (size_t i = 0, at = 0;; i++) {
        tree_node *node = &mcts->tree.items[at];
        node->visits++;
        node->sum += s->value;
        node->best = fmax(node->best, s->value);
        if (i == depth)
            break;
        node->untried &= ~(1U << s->moves[i]);
        uint32_t child = node->children[s->moves[i]] ? node->children[s->moves[i]] : add_node(mcts);
        at = mcts->tree.items[at].children[s->moves[i]] = child;
    }
}

/* The child with the greatest value + 2 c_p sqrt(2 ln N / n). */
static covey_move select_child(const covey_mcts *mcts, const tree_node *node)
{
    double c_p = mcts->problem->settings->exploration;
    if (c_p == 0)
        c_p = EXPLORATION_SHARE * mcts->tree.items[0].best + 1e-12;
    double spread = 2 * log(node->visits), most = -INFINITY;
    covey_move chosen = COVEY_MOVES;
    COVEY_EACH_BIT (move, mcts->moves.allowed) {
        const tree_node *child = &mcts->tree.items[node->children[move]];
        if (!node->children[move])
            continue;
        double bound =
            (mcts->plain ? child->sum / child->visits : child->best) + 2 * c_p * sqrt(spread / child->visits);
        if (bound > most) {
            most = bound;
            chosen = (covey_move)move;
        }
    }
    return chosen;
}

static void begin_sample(const covey_mcts *mcts, sample *s)
{
    s->end = (covey_stance){mcts->problem->pose};
}

static void sample_tree(covey_mcts *mcts)
{
    sample s;
    begin_sample(mcts, &s);
    tree_node *node = mcts->tree.items;
    while (!is_complete(mcts, &s) && !extend_at_random(mcts, &s, &node->untried) &&
           extend(mcts, &s, select_child(mcts, node)))
        node = &mcts->tree.items[node->children[s.moves[s.end.depth - 1]]];
    size_t depth = s.end.depth;
    roll_out(mcts, &s);
    back_up(mcts, &s, depth);
}

static void finish_seed(covey_mcts *mcts, sample *s)
{
    size_t depth = mcts->plain ? COVEY_MIN(s->end.depth, 1) : s->end.depth;
    roll_out(mcts, s);
    back_up(mcts, s, depth);
}

/* Heads for the goal, after one other move if `first` names one. Random rollouts would seldom get far along a route. */
static void sample_route(covey_mcts *mcts, covey_move first)
{
    sample s;
    begin_sample(mcts, &s);
    if (first != COVEY_MOVES && !extend(mcts, &s, first))
        return;
    while (!is_complete(mcts, &s) && extend(mcts, &s, covey_moves_toward_goal(&mcts->moves, &s.end)))
        ;
    finish_seed(mcts, &s);
}

static void sample_previous(covey_mcts *mcts)
{
    sample s;
    begin_sample(mcts, &s);
    covey_action previous = mcts->problem->previous;
    while (s.end.depth < previous.count &&
           extend(mcts, &s, covey_moves_toward_pose(&mcts->moves, &s.end, previous.poses[s.end.depth])))
        ;
    finish_seed(mcts, &s);
}

/* The coordinator ranks by exact gains, which would undo a wary search. So a candidate that is well behind the best is
 * cut down to its granted steps: enough to get out of a teammate's way, and too little to win otherwise. */
static void report(covey_mcts *mcts, covey_candidates *candidates)
{
    double rival =
        mcts->best && !mcts->plain ? (mcts->problem->coarse ? COARSE_RIVAL_SHARE : RIVAL_SHARE) * mcts->best->value : 0;
    sample *next = mcts->best;
    for (int i = 0; next && i < mcts->problem->settings->candidates; i++) {
        size_t steps = next->value >= rival ? next->end.depth : COVEY_MIN(next->end.depth, mcts->problem->stride);
        covey_candidates_add(candidates, (covey_action){next->poses, steps});
        next->end.depth = 0;
        next = NULL;
        for (sample *s = mcts->bests; s < mcts->bests + COVEY_MOVES; s++)
            if (s->end.depth && (!next || s->value > next->value))
                next = s;
    }
}

static void grow_tree(covey_mcts *mcts)
{
    mcts->tree.count = mcts->values.count = 0;
    covey_index_clear(&mcts->scored);
    mcts->best = NULL;
    for (covey_move move = 0; move < COVEY_MOVES; move++)
        mcts->bests[move].end.depth = 0;
    add_node(mcts);
    sample_route(mcts, COVEY_MOVES);
    if (!mcts->plain) {
        sample_previous(mcts);
        for (covey_move turn = COVEY_TURN_LEFT; turn <= COVEY_VEER_RIGHT; turn++)
            sample_route(mcts, turn);
    }
    for (int i = (int)mcts->tree.items[0].visits; i < mcts->problem->settings->samples; i++)
        sample_tree(mcts);
}

void covey_mcts_search(covey_mcts *mcts, const covey_problem *problem, covey_candidates *candidates)
{
    const covey_plan_settings *settings = problem->settings;
    mcts->problem = problem;
    mcts->plain = settings->preset == COVEY_PRESET_PAPER;
    mcts->depth = mcts->plain ? LONGEST : COVEY_MAX((size_t)settings->lookahead, problem->stride);
    mcts->depth = COVEY_MIN(mcts->depth, (size_t)settings->horizon);
    mcts->random = (covey_random){problem->seed};
    covey_moves_begin(&mcts->moves, problem);
    covey_appraiser_begin(&mcts->appraiser, problem);
    grow_tree(mcts);
    if (!mcts->plain && mcts->best && mcts->best->value == 0) { /* only what it doubted is left */
        mcts->appraiser.wary = false;
        grow_tree(mcts);
    }
    report(mcts, candidates);
}
