package model

// MaxCounted is how far the rows of a filtered list are counted.
const MaxCounted = 1_000

// Match narrows a board to the work that has all of these. A label may be an ancestor's.
type Match struct{ Keyword, Label, Worker string }

// Listing is a page of a list, with what its web page shows beside the rows.
type Listing struct {
	Page[Entity]
	// Total counts the rows of all pages. Uncounted says that there are more than that.
	Total     int64
	Uncounted bool
	// Ancestors holds the work above the rows that is not among them.
	Ancestors []Entity
	// Progress counts the children of the rows and their ancestors, by the parent's slug.
	Progress map[string]Progress
}
