package main

import (
	"testing"

	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }
