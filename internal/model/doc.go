// Package model holds the product's words: entities and their fields, slugs, the caller, the shapes of
// results, the limits and the one error type. It imports nothing else of this module.
package model
