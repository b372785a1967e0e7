package tools

func (c *Catalog) addInbox() {
	add(c, Tool{
		Name: "inbox_list", Title: "List what needs a person", Route: "GET /inbox", capPageBytes: true,
		Description: "List what needs a person, most urgent first and then oldest: questions, work in review, work that is out of attempts, and stale or failing requirements.",
	}, c.store.Inbox)
	add(c, Tool{
		Name: "inbox_answer", Title: "Answer or give a verdict", Core: true, Route: "POST /inbox/{id}/answer", Effect: Overwrites, Retries: true,
		Description: "Relay your user's answer to a blocked item, which is then offered again; or give the verdict on work in review that is not your own.",
	}, c.store.Answer)
}
