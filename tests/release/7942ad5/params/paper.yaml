# The paper's parameters (its Appendix B), and every other key that the notebooks take.
# A set of your own lists only what differs:   make figures PARAMS=params/mine.yaml

# The disease. All are probabilities, per day where that applies.
beta: 0.5             # an infectious contact passes the infection on
gamma: 0.5            # an exposed person becomes infectious
delta: 0.25           # an infectious person is removed; the other illness ends
alpha: 0.1            # an infection is asymptomatic
theta: 0.05           # a susceptible person catches another illness with like symptoms
p_initial: 0.01       # a person starts symptomatic; alpha times as many start asymptomatic

# The reports.
p_fa: 0.1             # the other illness is reported as COVID-19
p_tp: 0.9             # a symptomatic infection is reported as COVID-19
p_fa_inaccurate: 0.2  # the same two for Figures 4 to 6
p_tp_inaccurate: 0.75

# The town is a unit square that never grows, so changing `population` alone changes the density,
# and with it the outbreak. To keep the density, set d_inf to 0.7 / sqrt(population).
population: 10000
d_inf: 0.007          # people this close are in contact
p_move: 0.1           # a person jumps to a random place

# The app, and the tests of Figures 3 and 6.
adoption: 0.6                       # the share of people who use it
adoptions: [0.2, 0.4, 0.6, 0.8, 1]  # the shares that Figures 1 and 4 compare
budgets: [25, 50, 100]              # tests a day; the largest is the one that claims are judged at
method: betis                       # the filter: betis (the paper's) or pair

# The runs.
days: 100             # the length of an outbreak
seed: 1               # the outbreak in the figures
seeds: 20             # how many outbreaks, from `seed` on, stand behind each mean
grid_seeds: 6         # the same for the costly sweeps that go beyond the paper

# Beyond the paper: the other illness (notebook 13).
colds: susceptible    # who can catch it: the susceptible, as in the paper, or anyone
delta_cold: null      # it ends; null: with probability delta

# Beyond the paper: pooled tests (notebook 09) and isolation (notebook 10).
sensitivity: 1        # a test of an infectious person is positive
specificity: 1        # a test of anyone else is negative
max_pool: 32          # the most samples in one pool
dilution: 0           # the share of sensitivity lost each time a pool doubles
loop_days: 120        # the length of an outbreak under isolation
loop_budget: 20       # tests a day for the isolation policies
loop_budgets: [10, 20, 40, 100]  # the budgets that notebook 10 compares
delay: 0              # days until a result is known
isolation_days: 10    # how long a positive user isolates
compliance: 1         # a user who tests positive isolates

# Beyond the paper: your own data (notebook 11, and `betis estimate` for p_outside).
contacts_file: ""     # empty: a generated example. A path counts from the folder you run in
contacts_format: table  # or sociopatterns, haslemere
reports_file: ""      # any of these three; with none, an outbreak is simulated on the contacts
tests_file: ""
cases_file: ""        # a line list
min_minutes: 15       # a contact lasts at least this long on a day
max_distance: null    # and is within this many metres; null: at any distance
weigh_minutes: null   # a contact of this length has weight 1; null: all contacts count alike
p_outside: 0.001      # a user is infected from outside the data, per day
