package front

// Mark gives the client the id to resume from, without an event.
func (s *Stream) Mark(id string) error { return s.write("id: " + id + "\n\n") }
