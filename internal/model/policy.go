package model

import (
	"cmp"
	"database/sql/driver"
	"sync"
	"time"
	_ "time/tzdata" // A container or Windows may have no zone files.
)

// Policy is how a project hands out work. A zero value is the default.
type Policy struct {
	Order       string `json:"order,omitempty" enum:"queue,critical-path" help:"How equally urgent work is offered. queue, the default: by priority, then position. critical-path: by the longest chain that waits for it, then position."`
	MaxAttempts int    `json:"maxAttempts,omitempty" help:"After how many failed attempts an item is blocked; 3 by default."`
	TimeZone    string `json:"timeZone,omitempty" doc:"Such as Europe/Berlin." help:"The IANA time zone in which a date begins and ends, such as Europe/Berlin; by default the server's."`
	Review      string `json:"review,omitempty" enum:"off,agent,person" help:"Who must accept an agent's done. off, the default: nobody. agent: a person or another worker. person: a person."`
	Evidence    string `json:"evidence,omitempty" enum:"off,required" help:"required: an agent cannot make a task done without a commit, a link or a check. off is the default."`
}

// The orders in which equally urgent work is offered.
const (
	OrderQueue        = "queue"
	OrderCriticalPath = "critical-path"
)

// Who must accept the work that an agent calls done.
const (
	ReviewOff    = "off"
	ReviewAgent  = Agent
	ReviewPerson = Person
)

// Whether an agent needs evidence to make a task done.
const (
	EvidenceOff      = "off"
	EvidenceRequired = "required"
)

// Reviews reports whether an agent's done needs a verdict.
func (p Policy) Reviews() bool { return p.Review == ReviewAgent || p.Review == ReviewPerson }

const (
	defaultMaxAttempts = 3
	maxMaxAttempts     = 1_000
)

// AttemptLimit returns the number of failed attempts at which an item is blocked.
func (p Policy) AttemptLimit() int64 { return int64(cmp.Or(p.MaxAttempts, defaultMaxAttempts)) }

// Location returns the policy's time zone, or else the server's.
func (p Policy) Location() *time.Location {
	if p.TimeZone == "" {
		return time.Local
	}
	zone, err := loadZone(p.TimeZone)
	if err != nil { // Another machine, with a newer list of zones, wrote it.
		return time.Local
	}
	return zone
}

// Date returns the date of an instant in the policy's time zone.
func (p Policy) Date(at Time) string { return at.UTC().In(p.Location()).Format(time.DateOnly) }

// zones holds each *time.Location that has been loaded, by its name.
var zones sync.Map

func loadZone(name string) (*time.Location, error) {
	if zone, known := zones.Load(name); known {
		return zone.(*time.Location), nil
	}
	zone, err := time.LoadLocation(name)
	if err == nil {
		zones.Store(name, zone)
	}
	return zone, err
}

// Merged returns p with each key that other has.
func (p Policy) Merged(other Policy) Policy {
	return Policy{
		Order:       cmp.Or(other.Order, p.Order),
		MaxAttempts: cmp.Or(other.MaxAttempts, p.MaxAttempts),
		TimeZone:    cmp.Or(other.TimeZone, p.TimeZone),
		Review:      cmp.Or(other.Review, p.Review),
		Evidence:    cmp.Or(other.Evidence, p.Evidence),
	}
}

// check refuses values that a policy cannot have, and gives its words their proper spelling.
func (p *Policy) check() (err error) {
	for _, key := range []struct {
		name string
		word *string
		enum *Enum
	}{
		{"order", &p.Order, OneOf(OrderQueue, OrderCriticalPath)},
		{"review", &p.Review, OneOf(ReviewOff, ReviewAgent, ReviewPerson)},
		{"evidence", &p.Evidence, OneOf(EvidenceOff, EvidenceRequired)},
	} {
		if *key.word == "" {
			continue
		}
		if *key.word, err = key.enum.Parse("policy."+key.name, *key.word); err != nil {
			return err
		}
	}
	if p.MaxAttempts < 0 || p.MaxAttempts > maxMaxAttempts {
		return Errorf(Invalid, "policy.maxAttempts must be from 1 to %d, not %d.", maxMaxAttempts, p.MaxAttempts)
	}
	if _, err := loadZone(p.TimeZone); err != nil || p.TimeZone == "Local" {
		return Errorf(Invalid, "policy.timeZone must be an IANA name such as Europe/Berlin or UTC, not %s.", Quote(p.TimeZone))
	}
	return nil
}

// String returns the policy as JSON, or "" if it is the default.
func (p Policy) String() string {
	if p == (Policy{}) {
		return ""
	}
	data, _ := Encode(p) // Words and numbers always encode.
	return string(data)
}

// Value implements driver.Valuer.
func (p Policy) Value() (driver.Value, error) { return p.String(), nil }

// Scan implements sql.Scanner.
func (p *Policy) Scan(src any) error { return scanJSON(src, p) }
