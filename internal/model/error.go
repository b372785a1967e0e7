package model

import (
	"errors"
	"fmt"
)

// Code says what kind of refusal an Error is. Each transport maps it to its own wire form.
type Code string

// The codes are part of the contract.
const (
	Invalid       Code = "invalid"
	NotFound      Code = "not_found"
	Conflict      Code = "conflict"
	ScopeRequired Code = "scope_required"
	OutOfScope    Code = "out_of_scope"
	Unauthorized  Code = "unauthorized"
	Forbidden     Code = "forbidden"
	TooLarge      Code = "too_large"
	RateLimited   Code = "rate_limited"
	Unavailable   Code = "unavailable"
	Internal      Code = "internal"
)

// Error is a refusal that may be shown to the caller. Any other error is private: see Public.
type Error struct {
	Code Code
	// Message names the cause and the way out.
	Message string
	// Cause is for errors.Is and the log. It is never shown.
	Cause error
	// Trespasses are the references into other enterprises that led to the refusal.
	Trespasses []Trespass
}

// Trespass is a reference to an entity of another enterprise.
type Trespass struct {
	Ref        string
	Enterprise string
}

// Causes that a transport tells apart from others of the same code.
var (
	ErrStaleVersion   = errors.New("stale version")
	ErrNoSession      = errors.New("session not found or expired")
	ErrStopped        = errors.New("the worker is stopped")
	ErrSessionsFull   = errors.New("too many sessions")
	ErrNotApproved    = errors.New("agent not approved")
	ErrReadOnlyAccess = errors.New("the credential lacks the scope write")
)

// Errorf returns an Error with a formatted message.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Because sets the error's cause, and returns the error.
func (e *Error) Because(cause error) *Error {
	e.Cause = cause
	return e
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.Cause }

// Public returns what a caller may learn of err.
func Public(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Code: Internal, Message: "An internal error occurred.", Cause: err}
}

// CodeOf returns the code of err, or "" for nil.
func CodeOf(err error) Code {
	if err == nil {
		return ""
	}
	return Public(err).Code
}
