package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"reflect"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx/reflectx"

	"project-mcp/internal/model"
)

// record is a row of the table entities.
type record struct {
	model.Entity
	// Num orders entities by creation.
	Num     int64 `db:"num"`
	Deleted bool  `db:"deleted"`

	// The rest is derived, for indexes.

	NameHash int64 `db:"name_hash"`
	// Rank is the priority of work as a number, from 1. It is 0 for other kinds, which the indexes of work leave out.
	Rank int64 `db:"rank"`
	// Open marks a work item or an issue that is neither finished nor deleted.
	Open bool `db:"open"`
	// Gated marks a work item that waits for a prerequisite or an earlier sibling, its own or an ancestor's, or that
	// lies below a blocked or cancelled item. It also marks an issue that has an unfinished fix.
	Gated bool `db:"gated"`
	// Head is the position of the first unfinished child, or 0.
	Head int64 `db:"head"`
	// ReadyAt is from when a work item is ready: readyNow, the end of its claim's lease, or 0 for never.
	// A deferral does not enter into it.
	ReadyAt model.Time `db:"ready_at"`
	// DueAt is a work item's due date as an instant, if it has a time.
	DueAt model.Time `db:"due_at"`
	demand
	inheritance
}

const readyNow model.Time = 1

// derive sets what follows from the record's own values.
func (r *record) derive() {
	if r.Kind.Family().IsWork {
		r.Rank = int64(model.Priorities.Rank(r.Priority))
		r.Open = !r.Deleted && !r.Finished()
	}
	switch {
	case !r.Open:
		r.demand = demand{}
	case r.Kind == model.Issue:
		r.UrgencyRank = min(r.Rank, int64(model.Priorities.Rank(r.Severity)))
	case r.UrgencyRank == 0: // indexUrgency adds what waits for it.
		r.UrgencyRank = r.Rank
	}
	r.DueAt = 0
	if r.Kind == model.WorkItem && model.HasTime(r.DueDate) {
		r.DueAt, _ = model.ParseTime("dueDate", r.DueDate) // It was checked when it was set.
	}
	switch {
	case r.Kind != model.WorkItem || r.Deleted || r.Gated || r.Head != 0 || r.Status == model.InReview:
		r.ReadyAt = 0
	case model.StatusOf(r.Status).Offered:
		r.ReadyAt = readyNow
	default:
		r.ReadyAt = r.ClaimExpiresAt
	}
}

// entity returns r with what callers are shown of its derived values.
func (r *record) entity() model.Entity {
	e := r.Entity
	e.Urgency = r.urgency()
	return e
}

// live returns r, or nil if it is nil or deleted.
func (r *record) live() *record {
	if r == nil || r.Deleted {
		return nil
	}
	return r
}

// values returns the values of a live record, and none for any other.
func (r *record) values() *model.Values {
	if r.live() == nil {
		return &model.Values{}
	}
	return &r.Values
}

func digest(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:16])
}

// nameHash stands for a title or name in an index, where the text itself could be too long.
func nameHash(enterprise, name string) int64 {
	sum := sha256.Sum256([]byte(enterprise + "\x00" + model.Fold(name)))
	return int64(binary.BigEndian.Uint64(sum[:]) >> 1)
}

// column is a member of record.
type column struct {
	name  string
	index []int
}

func (c column) of(r *record) reflect.Value { return reflect.ValueOf(r).Elem().FieldByIndex(c.index) }

var (
	// columnsOf lists what is written for each kind; wholeColumns and rowColumns what is read for one entity and for
	// a row of a list.
	columnsOf    = map[model.Kind][]column{}
	wholeColumns = map[model.Kind]string{}
	rowColumns   = map[model.Kind]string{}
)

func init() {
	members := reflectx.NewMapper("db").TypeMap(reflect.TypeFor[record]())
	for _, family := range model.Families {
		whole := []string{"id", "slug", "kind", "enterprise", "project", "version", "created_at", "updated_at", "deleted", "name_hash"}
		short := []string{"num", "id", "slug", "version"}
		if family.IsWork {
			whole = append(whole, "rank", "open", "gated", "urgency")
		}
		if family.Kind == model.WorkItem {
			whole = append(whole, "head", "ready_at", "due_at", "chain",
				"inherited_milestone", "inherited_labels", "inherited_requirements", "deferred_date", "deferred_at")
			short = append(short, "urgency")
		}
		for _, f := range family.Fields {
			if !slices.Contains(whole, f.Column) {
				whole = append(whole, f.Column)
			}
			if f.InRow {
				short = append(short, f.Column)
			}
		}
		for _, name := range whole {
			columnsOf[family.Kind] = append(columnsOf[family.Kind], column{name, members.GetByPath(name).Index})
		}
		wholeColumns[family.Kind] = "e.num, e." + strings.Join(whole, ", e.")
		rowColumns[family.Kind] = "e." + strings.Join(short, ", e.")
	}
}

// kindOf returns the kind that a well-formed slug names, or "".
func kindOf(slug string) model.Kind {
	code := strings.TrimRight(slug[strings.LastIndexByte(slug, '-')+1:], "0123456789")
	for _, family := range model.Families {
		if family.Code == code {
			return family.Kind
		}
	}
	return ""
}

// parent returns the parent of r in its kind's tree, or "".
func (r *record) parent() string { return r.values().ParentID + r.values().ParentRequirementID }

// projectOf returns a project's slug, or that of a requirement's project, which it never leaves.
func projectOf(slug string) string {
	if kindOf(slug) == model.Project {
		return slug
	}
	return slug[:strings.LastIndexByte(slug, '-')]
}
