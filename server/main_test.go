package server_test

import (
	"testing"

	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }
