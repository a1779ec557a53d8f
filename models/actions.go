package models

// The actions of which MANAGE consists on our own routes. A route still needs MANAGE to be held;
// these are what denials and policies name to stop one part of it.
var (
	CreateUsers = Right{"user", "CREATE"}
	UpdateUsers = Right{"user", "UPDATE"}
	DeleteUsers = Right{"user", "DELETE"}

	// Those on roles are about permissions and policies too.
	ReadRoles   = Right{"role", "READ"}
	CreateRoles = Right{"role", "CREATE"}
	UpdateRoles = Right{"role", "UPDATE"}
	DeleteRoles = Right{"role", "DELETE"}

	ReadCategories   = Right{"category", "READ"}
	CreateCategories = Right{"category", "CREATE"}
	UpdateCategories = Right{"category", "UPDATE"}
	DeleteCategories = Right{"category", "DELETE"}

	UpdateTags = Right{"tag", "UPDATE"}
	DeleteTags = Right{"tag", "DELETE"}
)
