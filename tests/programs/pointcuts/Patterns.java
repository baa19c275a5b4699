package pointcuts;

import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;

/** One advice for each kind of pattern. It is woven, and never run. */
@Aspect
public class Patterns {
    @Before("execution(* *(..)) && !within(Patterns)")
    public void p0() {}

    @Before("execution(public * *(..)) && !within(Patterns)")
    public void p1() {}

    @Before("execution(!public * *(..)) && !within(Patterns)")
    public void p2() {}

    @Before("execution(private String *(..)) && !within(Patterns)")
    public void p3() {}

    @Before("execution(static * *(..)) && !within(Patterns)")
    public void p4() {}

    @Before("execution(final synchronized * *(..)) && !within(Patterns)")
    public void p5() {}

    @Before("execution(void *(..)) && !within(Patterns)")
    public void p6() {}

    @Before("execution(!void *(..)) && !within(Patterns)")
    public void p7() {}

    @Before("execution(* s*(..)) && !within(Patterns)")
    public void p8() {}

    @Before("execution(* *()) && !within(Patterns)")
    public void p9() {}

    @Before("execution(* *(*)) && !within(Patterns)")
    public void p10() {}

    @Before("execution(* *(String)) && !within(Patterns)")
    public void p11() {}

    @Before("execution(* *(String, ..)) && !within(Patterns)")
    public void p12() {}

    @Before("execution(* *(.., int)) && !within(Patterns)")
    public void p13() {}

    @Before("execution(* *(Object)) && !within(Patterns)")
    public void p14() {}

    @Before("execution(* *(String...)) && !within(Patterns)")
    public void p15() {}

    @Before("execution(* *(String[])) && !within(Patterns)")
    public void p16() {}

    @Before("execution(* *(int[])) && !within(Patterns)")
    public void p17() {}

    @Before("execution(Object *(..)) && !within(Patterns)")
    public void p18() {}

    @Before("execution(java.util.List *(..)) && !within(Patterns)")
    public void p19() {}

    @Before("execution(* *(..) throws IllegalStateException) && !within(Patterns)")
    public void p20() {}

    @Before("execution(* pointcuts.*.*(..)) && !within(Patterns)")
    public void p21() {}

    @Before("execution(* pointcuts..*(..)) && !within(Patterns)")
    public void p22() {}

    @Before("execution(* pointcuts..*.*(..)) && !within(Patterns)")
    public void p23() {}

    @Before("execution(* pointcuts.core.*.*(..)) && !within(Patterns)")
    public void p24() {}

    @Before("execution(* pointcuts.core.Base.*(..)) && !within(Patterns)")
    public void p25() {}

    @Before("execution(* pointcuts.core.Base+.*(..)) && !within(Patterns)")
    public void p26() {}

    @Before("execution(* pointcuts.core.Store.*(..)) && !within(Patterns)")
    public void p27() {}

    @Before("execution(* pointcuts.core.Store+.*(..)) && !within(Patterns)")
    public void p28() {}

    @Before("execution(* ShelfService.*(..)) && !within(Patterns)")
    public void p29() {}

    @Before("execution(* Base.*(..)) && !within(Patterns)")
    public void p30() {}

    @Before("execution(* *..*Service.*(..)) && !within(Patterns)")
    public void p31() {}

    @Before("execution(* java.lang.Comparable.*(..)) && !within(Patterns)")
    public void p32() {}

    @Before("execution(* Object.*(..)) && !within(Patterns)")
    public void p33() {}

    @Before("execution(* pointcuts.ShelfService.Part.*(..)) && !within(Patterns)")
    public void p34() {}

    @Before("execution(@Marked * *(..)) && !within(Patterns)")
    public void p35() {}

    @Before("execution(!@pointcuts.Marked * *(..)) && !within(Patterns)")
    public void p36() {}

    @Before("execution(* (@pointcuts.Marked *).*(..)) && !within(Patterns)")
    public void p37() {}

    @Before("call(* *(..)) && !within(Patterns)")
    public void p38() {}

    @Before("call(* pointcuts.ShelfService.*(..)) && !within(Patterns)")
    public void p39() {}

    @Before("call(* pointcuts.core.Base.*(..)) && !within(Patterns)")
    public void p40() {}

    @Before("call(* pointcuts.core.Store.*(..)) && !within(Patterns)")
    public void p41() {}

    @Before("call(* pointcuts.core.Store+.*(..)) && !within(Patterns)")
    public void p42() {}

    @Before("call(static int *(long)) && !within(Patterns)")
    public void p43() {}

    @Before("call(* *(..)) && withincode(* use(..)) && !within(Patterns)")
    public void p44() {}

    @Before("call(* *(..)) && within(pointcuts.ShelfService) && !within(Patterns)")
    public void p45() {}

    @Before("execution(* *(..)) && within(pointcuts.*) && !within(Patterns)")
    public void p46() {}

    @Before("execution(* *(..)) && within(pointcuts..*) && !within(Patterns)")
    public void p47() {}

    @Before("execution(* *(..)) && within(pointcuts.core..*) && !within(Patterns)")
    public void p48() {}

    @Before("execution(* *(..)) && !within(pointcuts.ShelfService) && !within(Patterns)")
    public void p49() {}

    @Before("execution(* *(..)) && within(pointcuts.core.Store+) && !within(Patterns)")
    public void p50() {}

    @Before("execution(* *(..)) && within(@pointcuts.Marked *) && !within(Patterns)")
    public void p51() {}

    @Before("execution(* *(..)) && @within(pointcuts.Marked) && !within(Patterns)")
    public void p52() {}

    @Before("execution(* *(..)) && @annotation(pointcuts.Marked) && !within(Patterns)")
    public void p53() {}

    @Before("execution(* *(..)) && @annotation(Marked) && !within(Patterns)")
    public void p54() {}

    @Before("execution(* *(..)) && !@annotation(Deprecated) && !within(Patterns)")
    public void p55() {}

    @Before("execution(* *(..)) && this(pointcuts.core.Base) && !within(Patterns)")
    public void p56() {}

    @Before("execution(* *(..)) && this(pointcuts.ShelfService) && !within(Patterns)")
    public void p57() {}

    @Before("execution(* *(..)) && target(pointcuts.core.Store) && !within(Patterns)")
    public void p58() {}

    @Before("execution(* *(..)) && args() && !within(Patterns)")
    public void p59() {}

    @Before("execution(* *(..)) && args(String) && !within(Patterns)")
    public void p60() {}

    @Before("execution(* *(..)) && args(Object) && !within(Patterns)")
    public void p61() {}

    @Before("execution(* *(..)) && args(int, ..) && !within(Patterns)")
    public void p62() {}

    @Before("execution(* *(..)) && args(.., pointcuts.ShelfService) && !within(Patterns)")
    public void p63() {}

    @Before("execution(* *(..)) && (args(String) || within(pointcuts.core.*)) && !within(Patterns)")
    public void p64() {}

    @Before("execution(* *(..)) && cflow(execution(* use(..))) && !within(Patterns)")
    public void p65() {}
}
