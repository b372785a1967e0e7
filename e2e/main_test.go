package e2e

import (
	"testing"

	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }
