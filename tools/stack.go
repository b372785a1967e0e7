package tools

// growStack gives the goroutine the stack that SQLite will need, in one step. The SDK starts a goroutine for each
// call, and doubling its stack from deep inside a query took a tenth of a read's time. The frame's size is what
// counts; use is always false, which saves clearing it.
//
//go:noinline
func growStack(use bool) {
	if use {
		var frame [40 << 10]byte
		keep(frame[:])
	}
}

//go:noinline
func keep([]byte) {}
