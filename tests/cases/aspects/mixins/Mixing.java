package mixins;

import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.DeclareMixin;
import org.aspectj.lang.annotation.DeclareParents;

@Aspect
public class Mixing {
    @DeclareParents(value = "mixins.Guest", defaultImpl = Main.Tally.class)
    public static Main.Counter counter;

    @DeclareMixin("mixins.Host")
    public static Main.Counter create(Object host) {
        Main.Tally tally = new Main.Tally();                                    //@ +mixin -parent
        tally.sum = 10;                                                         //@ +mixin -parent
        return tally;                                                           //@ +mixin
    }
}
