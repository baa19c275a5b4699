package valued;

import org.aspectj.lang.reflect.MethodSignature;

aspect Pricing {
    declare @method: int Main.gift(): @Main.Off(percent = 25);           //@ +gift -goods

    int around(Main.Off off): execution(int Main.*(..)) && @annotation(off) {
        return proceed(off) * (100 - off.percent()) / 100 + off.floor(); //@ +goods +thin
    }

    before(Main.Tier tier): execution(void Main.order()) && @annotation(Main.Priced(tier)) {
        Main.label = tier.name();                                        //@ +tier
    }

    before(int rank): execution(void Main.queue()) && @annotation(Main.Priced(rank)) {
        Main.rank = rank;                                                //@ +rank
    }

    before(Main.Zone zone): execution(void open()) && within(valued..*) && @within(zone) {
        Main.zone = zone.value();                                        //@ +zone
    }

    before(): execution(@Main.Zone void Main.*()) {
        MethodSignature signature = (MethodSignature) thisJoinPointStaticPart.getSignature();
        Main.limit = signature.getMethod().getAnnotation(Main.Zone.class).value(); //@ +limit
    }
}
