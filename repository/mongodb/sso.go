package mongodb

import "authcenter/repository"

func ssoStores(*database) repository.SSOStores { return repository.SSOStores{} }

func ssoSpecs() []*spec { return nil }
