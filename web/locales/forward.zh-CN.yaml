no_rule.title: "此地址未开放"
no_rule.text: "没有任何账号获准访问此地址。请检查地址，或联系管理员。"
