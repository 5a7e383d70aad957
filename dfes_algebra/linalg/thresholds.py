"""Every size at which the linear algebra turns from one method to another, with its reason.

Choices that weigh one running time against another are in `methods`, by the estimates in `costs`. All depend
on the input alone, so the same graph always gets the same generators. Whether a kernel is compiled is no
such choice, and is left to `dfes_core.compilation`. A caller overrules them with the `Choices` of `choices`.
"""

# A core in Python's integers, against the same in machine words
TINY_CORE = 3  # seeds: so few are quick in big integers, however many unknowns they give
SMALL_CORE = 34  # seeds: up to here big integers are done before the words are set up, given also
SMALL_ENTRIES = 2500  # no more entries than these in the matrix
FLINT_SIZE = 40  # rows: up to here one call to FLINT is done before a plan is made
FLINT_SOLVES = 150  # unknowns: up to here FLINT solves one system sooner than lifting does

# Building a core by substitution
UNKNOWNS_PER_SEED = 20  # with more, the entries grow long, and rows add faster as FLINT's matrices
FLINT_RESIDUE_ROWS = 30  # seeds: longer rows of residues add faster as FLINT's matrices too
CORE_PER_ENTRY = 100  # a core with more entries for each of the matrix's is worth a plan for each modulus
NARROW = 4  # columns: up to this many are substituted faster one by one

# Fronts
SMALLEST_ORDERED = 600  # unknowns: fewer are eliminated as one dense matrix sooner than they are ordered,
DENSEST_ORDERED = 1 / 8  # and so is a matrix with a greater share of its entries filled
HUB = 4  # times the median: a row with more entries goes last, which spares the ordering much time,
MOST_HUBS = 2  # but only so many rows times the square root of the size, or the tail would suffer
DENSE_ADVANTAGE = 2  # a multiplication in a front costs as much as this many in the dense tail
FRONT_PADDING = 1.15  # times its first row: a front may grow so much by zeros, to save copying a border
LATE_ALLOWANCE = (
    4  # times the quickest rounds: late rows may cost so much, since rounds are seldom that quick
)

# Eliminating
FLINT_BITS = 600  # of a modulus: from here FLINT's integers overtake Python's
KERNEL_RANK = 250  # above it our kernels overtake FLINT's determinant, if rows sum within a word
PATIENCE = 1 / 8  # the share of a dense elimination's time that poor sparse rounds may lose
FIRST_PRECISION = 24  # bits of a first prime power: thousands of products of residues add up within a word
SCHUR_CORE = 100  # seeds: from here a prime's higher powers are lifted sooner than eliminated in big integers
PRECISION_GROWTH = 4  # of that exponent from try to try: later tries outgrow a word, so they should be few

# Looking for primes that are worth an elimination each
QUICK_TO_FACTOR = 2**64  # below it, a number is factored outright
QUICK_BITS = 16  # otherwise divisors up to this size are sought,
SAMPLED_BITS = 20  # or this in an order that several samples share,
THOROUGH_BITS = 32  # or all that fit a word in a modulus that the user gave,
THOROUGH_BELOW = 500  # unless it has so many bits that the search would take longer than it saves
LIKELY_PRIMES_BELOW = 256  # these are worth an elimination on the word of one sample
FEW_PRIMES = 8  # a cofactor that takes more word primes is first cut down by the likely ones
SMALL_INDEX = 2**20  # a residue modulo a word prime is this small by chance once in a thousand times
SECOND_SAMPLES = 8  # solutions lifted together once the first was not enough; they cost about as much as two

# Lifting
LONGEST_PACKED = 512  # digits: packing is quadratic, so longer numbers go in halves
INVERSE_CORE_SHARE = 1 / 2  # of the unknowns: with a core this large, the inverse beats the factors

# The Smith diagonal of any matrix
TINY_BLOCK = 30  # entries: so few are eliminated sooner than another method is set up
CONTENT_PROBES = 8  # entries: so few nearly always show that a matrix has no common factor
DENSE_SHARE = 0.2  # with more of its entries filled, elimination would only enlarge a matrix's numbers
LARGEST_CORE = 3000  # of a sparse matrix: beyond it, even the test for a zero determinant is slow
ARRAY_ADVANTAGE = 40  # an entry costs about as much to update in a dict as this many do in an array
LARGEST_EUCLIDEAN_PIVOT = 2**64  # Euclid's steps multiply the sizes of rows, so a larger one fills nothing in
SPARE_LINES = 10  # with k more rows than columns, a random matrix has a factor above 1 once in about 2ᵏ
TALL = 4  # times as many rows as would do: then a few are tried first
WIDE = 3  # the same for columns, where transforms are wanted; and the growth from one try to the next
