package claudeturbo

import "encoding/json"

// CompressOptions chooses the stages. Its zero value is the preset "light", which loses nothing.
type CompressOptions struct {
	// Preset is "light", "balanced" or "aggressive".
	Preset string `json:"preset,omitempty"`
	// Format is "anthropic" or "openai". By default it is told from the conversation.
	Format  string `json:"format,omitempty"`
	Repeats *bool  `json:"repeats,omitempty"`
	Aliases *bool  `json:"aliases,omitempty"`
	Cache   *bool  `json:"cache,omitempty"`
	// Instructions holds texts by name. One that the messages repeat is given by its name.
	Instructions map[string]string `json:"instructions,omitempty"`
	// ToolFree says that a bare list of messages is sent with no tools.
	ToolFree bool `json:"toolFree,omitempty"`
}

// Compressed is a shortened conversation, and an estimate of what each stage took out.
type Compressed struct {
	// Conversation is a list of messages or a whole request, whichever was given.
	Conversation json.RawMessage `json:"conversation"`
	Report       struct {
		Preset       string `json:"preset"`
		TokensBefore int    `json:"tokensBefore"`
		TokensAfter  int    `json:"tokensAfter"`
		Stages       []struct {
			Name         string `json:"name"`
			TokensBefore int    `json:"tokensBefore"`
			TokensAfter  int    `json:"tokensAfter"`
			Changes      int    `json:"changes"`
		} `json:"stages"`
	} `json:"report"`
}

// Totals is the sum of some requests. SavedUSD is net of claude-turbo's own costs.
type Totals struct {
	Requests int `json:"requests"`
	Usage    struct {
		Input      int64 `json:"input_tokens"`
		CacheWrite int64 `json:"cache_creation_input_tokens"`
		CacheRead  int64 `json:"cache_read_input_tokens"`
		Output     int64 `json:"output_tokens"`
	} `json:"usage"`
	CostUSD  float64 `json:"cost_usd"`
	SavedUSD float64 `json:"saved_usd"`
}

// Stats holds the main parts of what "claude-turbo stats --json" prints.
type Stats struct {
	Totals
	Agents []struct {
		ID string `json:"id"`
		Totals
	} `json:"agents"`
	Days []struct {
		Date string `json:"date"`
		Totals
	} `json:"days"`
	Rules []struct {
		ID        string  `json:"id"`
		Fires     int     `json:"fires"`
		Overrides int     `json:"overrides"`
		SavedUSD  float64 `json:"saved_usd"`
	} `json:"rules"`
	// UnpricedModels are left out of the dollars.
	UnpricedModels []string `json:"unpriced_models"`
}

// Repeat is an instruction that is given more than once.
type Repeat struct {
	Text   string  `json:"text"`
	Places []Place `json:"places"`
}

// Place is where an instruction stands. Index says in which of the given texts, counted from 0.
type Place struct {
	Index   int    `json:"index"`
	Line    int    `json:"line"`
	Heading string `json:"heading"`
}

// Codebook is the compact form of a text of instructions.
type Codebook struct {
	Text         string `json:"text"`
	Instructions []struct {
		Line int    `json:"line"`
		Text string `json:"text"`
		// Encoded is empty when the instruction is kept word for word.
		Encoded     string `json:"encoded"`
		KeptBecause string `json:"kept_because"`
	} `json:"instructions"`
	BytesBefore          int `json:"bytes_before"`
	BytesAfter           int `json:"bytes_after"`
	EstimatedTokensSaved int `json:"estimated_tokens_saved"`
}
