package model

// Request is what a transport knows of who is calling. The guard turns it into a Caller.
type Request struct {
	// AgentName is the name that the client gives, where this request carries one.
	AgentName string
	// Revision is the MCP revision that an initialize agrees on.
	Revision string
	// Owner marks a transport that acts as the database's owner when no credential is sent: the commands, and in
	// local mode the pages and the OpenAPI routes.
	Owner bool

	// Shared says that the request came over HTTP in shared mode, and is nobody without a credential.
	Shared bool
	Proof  Proof
	// Credential and ActingFor are what the guard has made of Proof. Credential is nil if none was offered.
	Credential *Credential
	ActingFor  Actor

	// Key is the context key that the request names, if any.
	Key string
	// Session is the session of Key, once the guard has looked it up.
	Session *Session
	// Connection is the session of a stdio connection.
	Connection *Connection
	// Standing says that without a key the request runs in the standing scope of its Conversation.
	Standing     bool
	Conversation string
	// Worker is the label that the URL or the command line gives this copy of the agent. It is no credential.
	Worker string

	// Pinned is the scope that the URL or the command line names.
	Pinned string
	// CallScope is the scope that a tool's argument names for this one call.
	CallScope string
	// Subject is an entity whose own project is the scope when none is pinned, for transports without sessions.
	Subject string

	CorrelationID string
	// BaseURL is where the caller reaches this server's pages.
	BaseURL string

	// Closing is closed when the server begins to shut down, or the input of a stdio connection ends. A call that is
	// waiting should answer then; its context stays alive, so that a write can finish. It is nil for the commands.
	Closing <-chan struct{}

	// Trace collects what the request's line in the log says.
	Trace Trace
}

// Trace is what became of a request.
type Trace struct {
	Method, Tool, Agent, Scope string
	Code                       Code
	// Credential is an id, never a secret.
	Credential string
}

// ContextKey returns the key of the request's session, or "".
func (r *Request) ContextKey() string {
	if r.Key == "" && r.Connection != nil {
		return r.Connection.Key
	}
	return r.Key
}

// ClientName returns the name that the request gives, or else the one that its session began with.
func (r *Request) ClientName() string {
	if r.AgentName == "" && r.Session != nil {
		return r.Session.AgentName
	}
	return r.AgentName
}

// UnderGrant reports whether the request carries an OAuth access token.
func (r *Request) UnderGrant() bool { return r.Credential != nil && r.Credential.Kind == Grant }

// KeySuffix returns as much of the context key as logs and history may hold.
func (r *Request) KeySuffix() string {
	key := []rune(r.ContextKey())
	return Tidy(string(key[max(0, len(key)-4):]))
}

// Session is what a context key stands for.
type Session struct {
	Key string `db:"context_key"`
	// Holder identifies the credential that the session ends with, and Principal whose that is.
	Holder    string `db:"holder"`
	Principal string `db:"principal"`
	AgentName string `db:"agent_name"`
	// Revision is the MCP revision that initialize agreed on, or "" if the session began otherwise.
	Revision string `db:"revision"`
	// Scope is "" until scope_set; Pinned is the URL's scope when the session began.
	Scope  string `db:"scope"`
	Pinned string `db:"pinned"`
	SeenAt Time   `db:"seen_at"`
	// MovedAt is when Scope was last moved from another project.
	MovedAt Time `db:"moved_at"`
}

// Subscription is an interest in one resource, from a place in an enterprise's change log.
type Subscription struct {
	URI        string `db:"uri"`
	Enterprise string `db:"enterprise"`
	Since      int64  `db:"since"`
	// Entity is the slug of the work item that the URI named, if it names one.
	Entity string `db:"entity"`
}
