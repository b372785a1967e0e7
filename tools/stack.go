package tools

// growStack gives the goroutine the stack that SQLite will need, in one step. The SDK starts a goroutine for each
// call, and doubling its stack from deep inside a query took a tenth of a read's time.
//
//go:noinline
func growStack() {
	var frame [40 << 10]byte
	keep(frame[:])
}

//go:noinline
func keep([]byte) {}
