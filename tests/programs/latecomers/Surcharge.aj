package latecomers;

aspect Surcharge {
    int rate = 3;

    pointcut pricing(int amount): call(int Main.price(int)) && args(amount) && if(amount > 0);

    int around(int amount): pricing(amount) {
        return proceed(amount + 1) + rate;
    }

    declare soft: Main.Refusal: call(int Main.risk(int));
}
