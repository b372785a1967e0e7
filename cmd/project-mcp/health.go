package main

import (
	"context"
	"fmt"
	"net/http"
	"time"
)

type healthCmd struct{}

func (healthCmd) Run(ctx context.Context, s *settings) error {
	addr, _, err := s.address()
	if err != nil {
		return err
	}
	probe, err := http.NewRequestWithContext(ctx, http.MethodGet, localURL(addr)+"/health", nil)
	if err != nil {
		return err
	}
	// A transport of its own uses no proxy from the environment.
	answer, err := (&http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{}}).Do(probe)
	if err != nil {
		return fmt.Errorf("no server answers at %s: %w", addr, err)
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s", probe.URL, answer.Status)
	}
	_, err = fmt.Println("OK")
	return err
}
