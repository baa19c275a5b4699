package billing;

class TrunkLink extends Link {
    final int hops;

    TrunkLink(Call call, Subscriber callee) {
        super(call, callee);
        hops = Math.abs(call.caller.area - callee.area) / 10;
    }
}
