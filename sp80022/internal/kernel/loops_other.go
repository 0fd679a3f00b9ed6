package kernel

func supported() []loops { return []loops{plainGo} }
