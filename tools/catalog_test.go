package tools_test

import (
	"maps"
	"strings"
	"testing"

	"project-mcp/internal/args"
	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/tools"
)

// The client holds every result to its output schema, so these loops check the schemas too.

func TestEveryToolRunsAndOnlyWritersMakeAChange(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner := app.Connect("owner")
		world := testbed.World{Client: owner}
		for _, tool := range testbed.Tools() {
			sent := world.Arguments(tool)
			if strings.HasSuffix(tool.Name, "_update") && sent["id"] != nil {
				heading := tool.Kind.Family().Fields[0].Name
				sent[heading] = "Renamed by " + tool.Name
			}
			before := app.LastChange("E1")
			result := owner.Call(tool.Name, sent)
			made := app.LastChange("E1") - before
			switch {
			case result.Str("scope_slug") != "E1-P001":
				t.Errorf("%s does not name its scope: %s", tool.Name, result)
			case tool.Effect == tools.Reads && made != 0:
				t.Errorf("%s says that it only reads, and made a change", tool.Name)
			case tool.Effect != tools.Reads && tool.Name != "enterprise_create" && (made != 1 || result.Str("change_id") != model.ChangeID("E1", before+1)):
				t.Errorf("%s made %d changes: %s", tool.Name, made, result)
			}
		}
	})
}

func TestEveryFilterAndFieldIsAccepted(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner := app.Connect("owner")
		world := testbed.World{Client: owner}
		for _, tool := range testbed.Tools() {
			for _, p := range tool.Params {
				if p.Required || p.Name == "cursor" || p.Name == "expected_version" || p.Name == "claimId" || tool.Name == "scope_set" || p.Name == "entityType" {
					continue
				}
				sent := world.Arguments(tool)
				sent[p.Name] = world.Value(p)
				owner.Call(tool.Name, sent)
			}
		}
	})
}

func TestEveryReferenceRefusesAnotherEnterprise(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		claude := app.Connect("claude")
		ours, theirs := testbed.World{Client: claude}, app.Foreign()
		for _, tool := range testbed.Tools() {
			for _, p := range tool.Params {
				if p.Ref == "" {
					continue
				}
				foreign, sent := theirs.Make(p.Ref), ours.Arguments(tool)
				for _, ref := range []string{foreign.Slug(), foreign.Str("id")} {
					ourLast, theirLast := app.LastChange("E1"), app.LastChange("E2")
					app.Logs.TakeAll()
					sent[p.Name] = ref
					refusal := claude.Refused(model.NotFound, tool.Name, sent)

					warnings := app.Logs.FilterMessage("refused cross-enterprise attempt").All()
					if len(warnings) != 1 || warnings[0].ContextMap()["tool"] != tool.Name || warnings[0].ContextMap()["key"] != claude.Session[32:] {
						t.Errorf("%s %s: logged %v", tool.Name, p.Name, warnings)
					}
					if denied := claude.Call("history_list", obj{"denied": true, "limit": 1}); denied.Str("items.0.requested") != ref {
						t.Errorf("%s %s: recorded %s", tool.Name, p.Name, denied)
					}
					if app.LastChange("E1") != ourLast || app.LastChange("E2") != theirLast {
						t.Errorf("%s %s changed something", tool.Name, p.Name)
					}
					const absent = "00000000-0000-4000-8000-000000000000"
					sent[p.Name] = absent
					testbed.Equal(t, tool.Name+" "+p.Name, strings.Replace(refusal, ref, absent, 1), claude.Refused(model.NotFound, tool.Name, sent))
				}
			}
		}
	})
}

func TestEveryToolFollowsApprovalAndRoles(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		world := testbed.World{Client: app.Connect("owner")}
		clients := map[model.Role]*testbed.Client{}
		for _, role := range []model.Role{model.RoleNone, model.RoleViewer, model.RoleMember, model.RoleAdmin} {
			world.Make(model.Resource, obj{"name": string(role) + " agent", "role": role})
			clients[role] = app.Connect(string(role) + " agent")
		}
		clients[""] = app.Connect("stranger")
		for _, tool := range testbed.Tools() {
			if tool.Effect != tools.Reads && !tool.Role.AtLeast(model.RoleMember) {
				t.Errorf("%s writes, and is open to viewers", tool.Name)
			}
			for role, client := range clients {
				sent, before := world.Arguments(tool), app.LastChange("E1")
				switch {
				case role.AtLeast(tool.Role):
					client.Call(tool.Name, sent)
					continue
				case role.AtLeast(model.RoleViewer):
					client.Refused(model.Forbidden, tool.Name, sent)
				case !strings.HasPrefix(client.Refused(model.Unauthorized, tool.Name, sent), guard.NotApproved):
					t.Errorf("%s does not give the contract's sentence", tool.Name)
				}
				testbed.Equal(t, tool.Name+" as "+string(role), app.LastChange("E1"), before)
			}
		}
	})
}

func TestEmptyOptionalArgumentsEraseNothingAndFilterNothing(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner := app.Connect("owner")
		world := testbed.World{Client: owner}
		for _, tool := range testbed.Tools() {
			for _, empty := range []any{nil, "", 0, []any{}, obj{}} {
				plain := world.Arguments(tool)
				filled := maps.Clone(plain)
				for _, p := range append(tool.Input().Props, args.Param{Name: "correlation_id"}) {
					if filled[p.Name] == nil {
						filled[p.Name] = empty
					}
				}
				if tool.Name == "keyword_update" { // Its one field is required, so an empty one is refused.
					owner.Refused(model.Invalid, tool.Name, filled)
					continue
				}
				result := owner.Call(tool.Name, filled)
				if strings.HasSuffix(tool.Name, "_update") && plain["id"] != nil && result["change_id"] != nil {
					t.Errorf("%s with %#v everywhere made a change: %s", tool.Name, empty, result)
				}
				if tool.Effect == tools.Reads {
					testbed.Equal(t, tool.Name, result, owner.Call(tool.Name, plain))
				}
			}
		}
	})
}

func TestEveryToolRefusesAnUnknownArgumentAndAnEmptyRequiredOne(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner := app.Connect("owner")
		world := testbed.World{Client: owner}
		for _, tool := range testbed.Tools() {
			sent := world.Arguments(tool)
			for _, p := range tool.Params {
				if wrong := maps.Clone(sent); p.Required {
					wrong[p.Name] = " "
					testbed.Equal(t, tool.Name, owner.Refused(model.Invalid, tool.Name, wrong), p.Name+" is required.")
				}
			}
			sent["colour"] = "red"
			if refusal := owner.Refused(model.Invalid, tool.Name, sent); !strings.Contains(refusal, `"colour"`) {
				t.Errorf("%s: %s", tool.Name, refusal)
			}
			delete(sent, "colour")
			sent["wait_for_previous"], sent["correlationId"] = true, nil
			owner.Call(tool.Name, sent)
		}
	})
}
