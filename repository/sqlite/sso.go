package sqlite

import "authcenter/repository"

func ssoStores(*database) repository.SSOStores { return repository.SSOStores{} }

func ssoLayouts() []layout { return nil }
