"""The sizes beyond which input is refused. `docs/formats.md` states them for users."""

MOST_OPERATIONS = 1_000_000
MOST_OPTIONS = 10_000_000
MOST_MACHINES = 10_000
MOST_PEOPLE = 10_000
MOST_TOOLS = 100_000
MOST_MATERIALS = 1_000_000
MOST_SETUP_CELLS = 25_000_000
MOST_FILE_BYTES = 256 * 2**20
MOST_TABLE_CELLS = 30_000_000
MOST_JSON_DEPTH = 20
MOST_WORKERS = 1024

MOST_DECIMALS = 9
# In the problem's smallest unit. Any time up to this is exact as a float, and leaves 64-bit
# integers room for the sums and weights that the solvers form.
LONGEST_HORIZON = 10**13
MOST_STOCK = 10**18  # of one material, in the largest unit that divides its quantities
MOST_TARDINESS = 10**18
