package store

import (
	"encoding/json"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// storedAnswer is what a receipt keeps of a write.
type storedAnswer[T any] struct {
	Answer  *T       `json:"answer"`
	Remarks []string `json:"remarks,omitempty"`
}

func receiptDigest(by model.Caller) string {
	return digest(by.Agent.Slug, by.Person.Slug, by.Scope.Slug(), by.Retry.Key)
}

func replayReceipt[T any, R result[T]](t *txn, out *T) (bool, error) {
	if t.by.Retry.Key == "" {
		return false, nil
	}
	first, err := sqldb.One[struct{ Arguments, Answer string }](t.Conn,
		`SELECT arguments, answer FROM receipts WHERE digest = ? AND enterprise = ? AND at > ?`,
		receiptDigest(t.by), t.enterprise, t.wall.Add(-model.RetryWindow))
	switch {
	case err != nil || first.Answer == "":
		return false, err
	case first.Arguments != digest(t.by.Tool, t.by.Retry.Arguments):
		return false, model.Errorf(model.Conflict, "idempotency_key %s was used in the last 24 hours for a different call. Use a new key for a new call.", model.Quote(t.by.Retry.Key))
	}
	stored := storedAnswer[T]{Answer: out}
	err = json.Unmarshal([]byte(first.Answer), &stored)
	R(out).Remarked().Said = stored.Remarks
	return true, err
}

func storeReceipt[T any, R result[T]](t *txn, by model.Caller, out *T) error {
	if by.Retry.Key == "" {
		return nil
	}
	answer, err := model.Encode(storedAnswer[T]{out, R(out).Remarked().Said})
	if err != nil {
		return err
	}
	return t.Exec(`INSERT INTO receipts (digest, enterprise, arguments, at, answer) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (digest) DO UPDATE SET arguments = excluded.arguments, at = excluded.at, answer = excluded.answer`,
		receiptDigest(by), by.Scope.Enterprise, digest(by.Tool, by.Retry.Arguments), t.wall, string(answer))
}
