#!/bin/sh
# The scripted agent. All that it knows of its task, of an answer and of a rejection is in its prompt.
set -eu
prompt=$(cat)
heading=$(printf '%s\n' "$prompt" | grep "^# $PROJECT_MCP_ITEM")
told() { case $prompt in *"$1"*) ;; *) return 1 ;; esac; }

# module NAME CODE writes a function, and checks REQUIREMENT NAME ASSERTIONS its test.
module() { echo "$2" >"$1.js"; }
checks() {
  cat >"$2.test.js" <<END
import test from "node:test";
import { equal } from "node:assert/strict";
import { $2 } from "./$2.js";
test("$1 $2", () => { $3 });
END
}

case $heading in
*"Add up a basket"*)
  if told "An empty basket throws."; then
    module total 'export const total = (prices) => prices.reduce((a, b) => a + b, 0);'
    checks REQ1 total 'equal(total([2, 3]), 5); equal(total([]), 0);'
    echo "An empty basket is 0 now."
  else
    module total 'export const total = (prices) => prices.reduce((a, b) => a + b);'
    checks REQ1 total 'equal(total([2, 3]), 5);'
    echo "The prices are added up."
  fi
  ;;
*"Take off a discount"*)
  if ! told "Which way are cents rounded?"; then
    project-mcp call work_finish '{"id": "'"$PROJECT_MCP_ITEM"'", "outcome": "blocked",
      "note": "Which way are cents rounded?", "options": ["Up", "Down"]}'
    exit
  fi
  round=ceil cents=90
  if told "Down"; then round=floor cents=89; fi
  module discount 'import { total } from "./total.js";
export const discount = (prices, percent) => Math.'$round'((total(prices) * (100 - percent)) / 100);'
  checks REQ2 discount "equal(discount([99], 10), $cents);"
  echo "Cents are rounded with Math.$round."
  ;;
*) echo "The feature meets its requirements." ;;
esac
