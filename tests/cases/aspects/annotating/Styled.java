package annotating;

import org.aspectj.lang.JoinPoint;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.AfterReturning;
import org.aspectj.lang.annotation.AfterThrowing;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.aspectj.lang.annotation.Pointcut;

@Aspect
public class Styled {
    private int bonus = 100;                                                    //@ +changed

    @Pointcut("call(int annotating.Main.add(..))")
    void adding() {                                                             //@ +changed +before +kept -same
    }

    @Pointcut("call(int annotating.Main.large(int)) && args(value) && if()")
    public static boolean isLarge(int value) {                                  //@ +held +failed
        return value > Main.limit;                                              //@ +held +failed
    }

    @Before("adding()")
    public void look(JoinPoint at) {                                            //@ +before -changed
        Main.seen = (Integer) at.getArgs()[1];                                  //@ +before -changed
    }

    @Around("adding() && args(left, right)")
    public Object replace(ProceedingJoinPoint at, int left, int right) throws Throwable { //@ +changed -before
        int other = bonus;                                                      //@ +changed
        return at.proceed(new Object[] {left, other});                          //@ +changed -before
    }

    @AfterReturning(pointcut = "adding()", returning = "sum")
    public void keep(int sum) {                                                 //@ +kept -changed
        Main.result = sum;                                                      //@ +kept -changed
    }

    @Around("execution(int annotating.Main.first(..))")
    public Object outer(ProceedingJoinPoint at) throws Throwable {              //@ +same
        Object answer = at.proceed();                                           //@ +same
        System.out.println(at.getSignature().getName());                        //@ -same
        return answer;                                                          //@ +same
    }

    @Around("execution(int annotating.Main.first(..))")
    public Object inner(ProceedingJoinPoint at) throws Throwable {              //@ +same
        Object[] arguments = at.getArgs();                                      //@ +same
        return at.proceed(arguments);                                           //@ +same
    }

    @Around("isLarge(value)")
    public Object halve(ProceedingJoinPoint at, int value) throws Throwable {   //@ +held -failed
        return (Integer) at.proceed() / 2;                                      //@ +held -failed
    }

    @Around("call(int annotating.Main.handed(int))")
    public Object hand(ProceedingJoinPoint at) throws Throwable {               //@ +handed
        return finish(at);                                                      //@ +handed
    }

    private static Object finish(ProceedingJoinPoint at) throws Throwable {     //@ +handed
        return at.proceed();                                                    //@ +handed
    }

    @AfterThrowing("execution(void annotating.Main.fail(int))")
    public void count() {                                                       //@ +thrown
        Main.failures++;                                                        //@ +thrown
    }

    @Aspect("pertarget(execution(void annotating.Main.poke(int)))")
    public static class Each {
        int sum;

        @Before("execution(void annotating.Main.poke(int)) && args(amount)")
        public void add(int amount) {                                           //@ +per
            sum += amount;                                                      //@ +per
            Main.perTarget = sum;                                               //@ +per
        }
    }
}
