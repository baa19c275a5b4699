package billing;

class LocalLink extends Link {
    LocalLink(Call call, Subscriber callee) {
        super(call, callee);
    }
}
