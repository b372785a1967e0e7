package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"project-mcp/internal/model"
)

// readInput reads standard input, up to one byte more than a request may have.
func readInput(ctx context.Context) ([]byte, error) {
	return untilInterrupt(ctx, func() ([]byte, error) {
		// PowerShell's > writes UTF-16 with a byte-order mark.
		decoded := transform.NewReader(os.Stdin, unicode.BOMOverride(transform.Nop))
		return io.ReadAll(io.LimitReader(decoded, model.MaxBodyBytes+1))
	})
}

// textArgument returns an argument's text, or for - that of standard input.
func textArgument(ctx context.Context, argument string) (string, error) {
	if argument != "-" {
		return argument, nil
	}
	data, err := readInput(ctx)
	switch {
	case err != nil:
		return "", err
	case len(data) > model.MaxBodyBytes:
		return "", fmt.Errorf("standard input has more than %d bytes", model.MaxBodyBytes)
	case !utf8.Valid(data) || bytes.ContainsRune(data, 0):
		return "", errors.New("standard input is not UTF-8 text; save it as UTF-8")
	}
	return strings.TrimRight(string(data), "\r\n"), nil
}

// readSecret reads standard input, on a terminal one line with a prompt and no echo.
func readSecret(ctx context.Context, prompt string) (string, error) {
	if !isTerminal(os.Stdin) {
		return textArgument(ctx, "-")
	}
	stdin := int(os.Stdin.Fd())
	state, err := term.GetState(stdin)
	if err != nil {
		return "", err
	}
	fmt.Fprint(os.Stderr, prompt)
	secret, err := untilInterrupt(ctx, func() ([]byte, error) { return term.ReadPassword(stdin) })
	fmt.Fprintln(os.Stderr)
	return string(secret), errors.Join(err, term.Restore(stdin, state)) // After an interrupt the echo is still off.
}

var errInterrupted = errors.New("interrupted; nothing was changed")

// untilInterrupt lets Ctrl-C end a read that takes no context. The process ends soon after, and the read with it.
func untilInterrupt[T any](ctx context.Context, read func() (T, error)) (none T, _ error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := read()
		done <- outcome{value, err}
	}()
	select {
	case got := <-done:
		return got.value, got.err
	case <-ctx.Done():
		return none, errInterrupted
	}
}
