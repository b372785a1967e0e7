package tools_test

import (
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

type obj = testbed.Obj

func TestMain(m *testing.M) { testdb.Main(m) }
