package tools

import "project-mcp/internal/model"

// setRetryArguments sets the arguments that a repeat of the call must match. Repair gives one form to the top level of
// the arguments alone, and a client that encodes a call again may put the members of the objects within it in another
// order.
func setRetryArguments[T any](by *model.Caller, arguments T) error {
	if by.Retry.Key == "" {
		return nil
	}
	data, err := model.Encode(arguments)
	if err != nil {
		return err
	}
	tree, err := decodeTree(data) // Maps are encoded in the order of their keys.
	if err != nil {
		return err
	}
	data, err = model.Encode(tree)
	if err != nil {
		return err
	}
	by.Retry.Arguments = string(data)
	return nil
}
