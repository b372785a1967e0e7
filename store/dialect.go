package store

import "context"

// dialect holds what really differs between the engines. All other SQL is written once.
type dialect struct {
	name string
	// bind gives a query the engine's placeholders.
	bind                  func(query string) string
	beginRead, beginWrite string
	// lockRow follows a SELECT that takes a row's lock. lockAll, if set, takes the database-wide lock of the given
	// number. SQLite needs neither, since a write locks the whole file.
	lockRow, lockAll string
	// notify, if set, tells other processes of a topic when the transaction commits.
	notify string
	// hasTable counts the tables of the given name.
	hasTable string
	// schema fills the blanks of migrations.
	schema struct{ serial, key, clustered string }
	search searchDialect

	// using names the index that a query is written for. SQLite keeps no statistics here and would guess.
	using func(index string) string
	// byNumber is using for the primary key of entities.
	byNumber string
	// refusal returns the public form of an error that says the database is away or full, or nil.
	refusal func(error) error
	// listen calls wake for what other processes commit, until ctx ends. No topic means any.
	listen func(ctx context.Context, wake func(topics ...string))
}

// searchDialect is the text index. Both engines get the same words from package words.
type searchDialect struct {
	// insert and row form a batch that adds or replaces (num, words); conflict ends it.
	insert, row, conflict string
	// remove takes a list of numbers.
	remove string
	// matches selects the num of each row that matches an expression.
	matches string
	// ranked is a FROM clause of the matches as m, joined to their entities as e; number is its num, for ordering.
	ranked, number string
	// word and prefix are formats for one term; and and not join expressions.
	word, prefix, and, not string
}

// The database-wide locks.
const (
	lockSchema int64 = 0x706d6370_0000 + iota
	lockEnterprises
	lockSessions
)

// mine holds the entities e to the enterprise that is its argument. IS TRUE keeps both planners from choosing the
// enterprise's index over the key that the query is about.
const mine = "(e.enterprise = ?) IS TRUE"

// byAge orders the entities e by creation, as the indexes of lists have them. No num is null: the words keep PostgreSQL
// from walking its primary key instead, through all other projects' entities.
const byAge = "e.num NULLS FIRST"
